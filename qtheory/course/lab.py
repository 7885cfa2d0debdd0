"""Open JupyterLab on a workspace."""

from collections.abc import Sequence
from pathlib import Path
from urllib.parse import quote

from jupyterlab.labapp import LabApp

from qtheory.course.kernel import own_kernel
from qtheory.course.saving import before_save


def open_lab(folder: Path, notebook: str, jupyter_args: Sequence[str]) -> None:
    """Serve `folder` until the user stops it, opening on `notebook`. The token and the address are Jupyter's own."""
    url = f"/lab/tree/{quote(notebook)}"
    settings = {
        "ServerApp.root_dir": str(folder.resolve()),
        "LabApp.default_url": url,
    }
    given = {argument.lstrip("-").partition("=")[0] for argument in jupyter_args}
    ours = [f"--{name}={value}" for name, value in settings.items() if name not in given]
    with own_kernel():
        server = LabApp.initialize_server([*ours, *jupyter_args])
        server.contents_manager.register_pre_save_hook(before_save)  # it runs after any hook of the user's own
        server.start()
