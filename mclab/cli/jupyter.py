"""Start JupyterLab on a folder, or find the one that already serves it."""

import os
import socket
import webbrowser
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlsplit

_CONFIG = Path(__file__).with_name("config")  # turns off the pop-up that offers Jupyter's news
_OUR_OPTIONS = {"-h", "--help", "--homework"}


def split(arguments: list[str]) -> tuple[list[str], list[str]]:
    """Tell our arguments from JupyterLab's. In `--port 8899`, the number is not a folder."""
    from jupyterlab.labapp import LabApp

    switches = set(LabApp.flags)
    ours: list[str] = []
    theirs: list[str] = []
    side = ours
    for word in arguments:
        is_option = word.startswith("-")
        if is_option:
            side = ours if word.partition("=")[0] in _OUR_OPTIONS else theirs
        side.append(word)
        if not is_option or "=" in word or word.lstrip("-") in switches:  # no value is to come
            side = ours
    return ours, theirs


def launch(root: Path, page: str, arguments: list[str]) -> None:
    """Open the notebook `page` of the folder `root`. `arguments` are JupyterLab's own options."""
    from jupyterlab.labapp import LabApp

    root, path = root.resolve(), f"lab/tree/{quote(page)}"
    if server := _serving(root):
        link = server["url"] + path + (f"?token={server['token']}" if server["token"] else "")
        print(f"JupyterLab is already running on this folder. Open:\n  {link}")
        if "--no-browser" not in arguments:
            webbrowser.open(link)
        return
    ours = [
        f"--ServerApp.root_dir={root}",
        f"--LabApp.default_url=/{path}",
        f"--ContentsManager.pre_save_hook={__name__}.{drop_widgets.__name__}",
    ]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        ours.append("--allow-root")  # as in a container; the token still guards the server
    folders = [os.environ.get("JUPYTER_CONFIG_PATH"), str(_CONFIG)]
    os.environ["JUPYTER_CONFIG_PATH"] = os.pathsep.join(filter(None, folders))
    LabApp.launch_instance(argv=[*ours, *arguments])  # type: ignore[no-untyped-call]


def drop_widgets(model: dict[str, Any], **_: Any) -> None:
    """Take the widgets out of a notebook that is being saved: JupyterLab's `pre_save_hook`.

    A widget lives in its kernel, and would come back as "model not found". Without it the same
    output shows its still picture. A notebook that stores its widgets' state is left alone.
    """
    notebook = model.get("content") if model.get("type") == "notebook" else None
    if notebook and "widgets" not in notebook.get("metadata", {}):
        for cell in notebook.get("cells", []):
            for output in cell.get("outputs", []):
                output.get("data", {}).pop("application/vnd.jupyter.widget-view+json", None)


def _serving(root: Path) -> dict[str, Any] | None:
    from jupyter_server.serverapp import list_running_servers

    for server in list_running_servers():
        if Path(server["root_dir"]).resolve() == root and server["url"].startswith("http"):
            address = urlsplit(server["url"])
            try:  # a server that was killed leaves its record behind
                socket.create_connection((address.hostname, address.port or 80), 2).close()
            except OSError:
                continue
            return dict(server)
    return None
