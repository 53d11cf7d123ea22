"""What can be done from any hit."""

from contextlib import nullcontext, suppress

from textual.app import SuspendNotSupported

from deskrank import CannotRead, CannotWrite, Hit
from deskrank.export.plain_text import safe, short_path
from deskrank.tui import desktop
from deskrank.tui.commands.group import CommandGroup
from deskrank.tui.session import SideList


class HitCommands(CommandGroup):
    def open(self) -> None:
        """Opens the hit's file. A tag has none and opens as its links, and a person as their page."""
        if not (target := self.target()):
            return
        hit, passage = target
        if not (path := desktop.path_of(hit)):
            self.links()
            return

        view = self.session.view

        def launch() -> desktop.Launch | None:
            file = str(self.library.extract(hit.id)) if desktop.is_inside_file(hit) else path
            found = desktop.launch_for(hit, file, passage or hit.section)
            with suppress(CannotWrite):  # A full disk is no reason to refuse to open a file.
                self.library.record_opened(hit.id, "" if view.side_list else view.query)
            return found

        self.screen.requests.submit("command", launch, self._launch)

    def inside(self) -> None:
        if (target := self.target()) and (path := desktop.path_of(target[0])):
            self.session.narrow(safe(f'in:"{short_path(path)}"'), self.screen.results.selected_key)
            self.session.choose_mode("sections")
            self.screen.search()

    def unfold(self) -> None:
        hit = self.screen.results.selected
        if isinstance(hit, Hit) and (hit.copies or hit.thread):
            self.show_side_list(SideList("folded", hit.id, hit.title, (hit.id, *hit.thread, *hit.copies)))
        else:
            self.screen.inform("Nothing is folded into this answer.")

    def links(self) -> None:
        if target := self.target():
            self.show_side_list(SideList("links", target[0].id, target[0].title))

    def visit(self, id: str) -> None:
        self.show_side_list(SideList("object", id))

    def similar(self) -> None:
        if target := self.target():
            self.show_side_list(SideList("similar", target[0].id, target[0].title))

    def copy(self) -> None:
        if target := self.target():
            path = desktop.path_of(target[0]) or target[0].id
            self.screen.app.copy_to_clipboard(safe(path))
            self.screen.requests.submit("copy", lambda: desktop.copy(path), lambda _: None)
            self.screen.inform(f"Copied {short_path(path)}")

    def _launch(self, launch: desktop.Launch | None) -> None:
        if not launch:
            self.screen.add_class("-zoomed")
            self.screen.inform("There is no mail program, so the message is shown here. Escape goes back.")
            return
        failure = None
        try:
            with self.screen.app.suspend() if launch.in_terminal else nullcontext():
                try:  # an error that left `suspend` would leave the terminal broken
                    launch.run()
                except OSError as error:
                    failure = error.strerror
        except SuspendNotSupported:
            failure = "this terminal cannot be handed over"
        if failure:
            self.screen.show_error(CannotRead(f"cannot run {launch.command[0]}: {failure}"))
        elif not launch.in_terminal:
            self.screen.inform("Opened in another window.")
