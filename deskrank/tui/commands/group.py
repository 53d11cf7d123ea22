"""What every group of commands works with."""

from collections.abc import Callable

from deskrank import Excerpt, Hit
from deskrank.tui.screens.dialog import Dialog
from deskrank.tui.screens.picker import Item, Picker
from deskrank.tui.screens.search import SearchScreen
from deskrank.tui.session import SideList


class CommandGroup:
    """Each public method of a subclass is a command."""

    def __init__(self, screen: SearchScreen) -> None:
        self.screen, self.library, self.session = screen, screen.library, screen.session

    def ask(self, dialog: Dialog[str], then: Callable[[str], object]) -> None:
        """`then` runs unless the dialog is cancelled."""

        def answered(answer: str | None) -> None:
            if answer is not None:
                with self.screen.showing_errors():
                    then(answer)

        self.screen.app.push_screen(dialog, answered)

    def confirm(self, question: str, verb: str, then: Callable[[], object]) -> None:
        choices = [Item("no", "Keep it"), Item("yes", verb)]
        self.ask(Picker(question, choices), lambda answer: answer == "yes" and then())

    def target(self) -> tuple[Hit, Excerpt | None] | None:
        """Returns what to act on, if anything. A query whose hit is acted on is worth remembering."""
        if not self.screen.listing or not self.screen.results.selected:
            return None
        self.screen.history.add(self.screen.listing.view.query)
        return self.screen.preview.target

    def show_side_list(self, side_list: SideList) -> None:
        self.session.visit(side_list, self.screen.results.selected_key)
        self.screen.search()
