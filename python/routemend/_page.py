"""The pages that routemend writes, as a notebook shows them."""

import os
import sys

HEIGHT = 800


def in_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel")


class Page:
    """A self-contained page. A notebook shows it inline."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        with open(path, encoding="utf-8") as file:
            self.html: str = file.read()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes it to a file, for a browser."""
        with open(path, "w", encoding="utf-8") as file:
            file.write(self.html)

    def __repr__(self) -> str:
        return f"<routemend.Page of {len(self.html)} characters; save() writes it to a file>"

    def _repr_html_(self) -> str:
        from html import escape

        # The frame keeps the page's styles and scripts apart from the notebook's.
        return (
            f'<div><iframe sandbox="allow-scripts allow-downloads" srcdoc="{escape(self.html)}" '
            f'title="routemend" style="width: 100%; height: {HEIGHT}px; border: 0">'
            "</iframe></div>"
        )


def show_in_notebook(path: str | os.PathLike[str]) -> None:
    if in_notebook():
        from IPython.display import display

        display(Page(path))
