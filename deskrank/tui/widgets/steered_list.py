"""A list that is steered from a text box, which keeps the focus."""

from collections.abc import Callable

from textual import events
from textual.geometry import Size
from textual.reactive import reactive
from textual.strip import Strip
from textual.widgets import OptionList


class SteeredList(OptionList, can_focus=False):
    auto_links = False
    virtual_size = reactive(Size(0, 0))  # Textual's own lays the whole screen out again for each new list

    def render_line(self, y: int) -> Strip:
        """Draws a divider as a blank line, which the cursor does not cover. Only dividers have no padding."""
        strip = super().render_line(y)
        return Strip.blank(strip.cell_length, self.rich_style) if strip.text.startswith("─") else strip

    def move(self, step: int) -> None:
        """Unlike OptionList's own cursor, it stops at the ends."""
        self.highlighted = 0 if self.highlighted is None else self.highlighted + step

    def page(self, step: int) -> None:
        if self.scrollable_content_region:  # OptionList raises when it has no room
            turn: Callable[[], None] = self.action_page_down if step > 0 else self.action_page_up
            turn()

    @property
    def room(self) -> int:
        """Returns the width of an option, beside the scroll bar."""
        return max(8, self.scrollable_content_region.width - 2)

    async def on_click(self, event: events.Click) -> None:
        """A click selects, and a double click opens."""
        if (option := event.style.meta.get("option")) is not None:
            event.prevent_default()
            self.highlighted = option
            if action := event.style.meta.get("@click"):
                await self.run_action(action)
            elif event.chain == 2:
                self.action_select()
