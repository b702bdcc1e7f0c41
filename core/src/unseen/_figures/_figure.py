"""A figure that a notebook shows, without pyplot."""

import io
import sys
import threading
from typing import Any

from matplotlib.figure import Figure

_SCREEN_DPI = 100  # The picture has twice as many dots, for dense screens.


class OwnFigure(Figure):
    """A matplotlib Figure in all else."""

    shown = False
    _room = 0.0

    def make_room(self, inches: float) -> None:
        """Grows by the height of a long legend, which would otherwise be taken from the plot."""
        if inches > self._room:
            self.set_figheight(self.get_figheight() + inches - self._room)
            self._room = inches

    def show_after_cell(self) -> None:
        """In a notebook it then appears once, with whatever the rest of the cell adds, as pyplot's figures do."""
        shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
        if not hasattr(shell, "kernel") or threading.current_thread() is not threading.main_thread():
            return
        events = shell.events  # type: ignore[union-attr]

        def show() -> None:
            events.unregister("post_execute", show)
            if not self.shown:
                sys.modules["IPython.display"].display(self)

        events.register("post_execute", show)

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        # Asked at every display, unlike _repr_png_, which gives way to the inline backend's settings.
        self.shown = True
        return {}

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        file = io.BytesIO()
        self.savefig(file, format="png", dpi=2 * _SCREEN_DPI)
        return file.getvalue(), {"width": round(_SCREEN_DPI * self.get_figwidth())}
