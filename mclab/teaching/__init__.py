"""What an instructor needs: `mclab handout`, `mclab grade` and `mclab mark`.

| step | modules |
|---|---|
| the homework, its questions and rubrics | `source`, `rehearsal`, `handout` |
| a platform's download, by student | `downloads`, `submissions`, `cells` |
| a notebook with its checks put back, and run | `renaming`, `lineup`, `kernel`, `probe` |
| the output folder | `records`, `earlier`, `papers`, `marks`, `sheet`, `tables` |
| what goes back | `results`, `roster`, `feedback`, `rendering` |
| the two commands | `classroom`, `view` |

This file imports none of them, because each student's kernel loads `probe` and needs no other.
"""
