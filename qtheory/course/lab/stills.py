"""The clean form of a saved notebook: still pictures, and no references to widgets that have died."""

from typing import Any

from qtheory.display import WIDGET_VIEW


def keep_stills(notebook: dict[str, Any]) -> None:
    """Drop each widget view that has a picture or a text to stand in for it. One left in shows "model not found"."""
    for cell in notebook.get("cells", []):
        for output in cell.get("outputs", []):
            if output.get("data", {}).keys() & {"image/png", "text/markdown"}:
                output["data"].pop(WIDGET_VIEW, None)


def before_save(model: dict[str, Any], **_: Any) -> None:
    """Jupyter's `pre_save_hook`."""
    if model.get("type") == "notebook" and model.get("content"):
        keep_stills(model["content"])
