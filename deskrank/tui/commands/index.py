"""Adding to the index, and turning on what it can do besides."""

import os

from deskrank.tui.background_indexer import Job
from deskrank.tui.commands.group import CommandGroup
from deskrank.tui.offers import meaning_offer
from deskrank.tui.screens.picker import Item, Picker
from deskrank.tui.screens.prompt import Prompt
from deskrank.tui.text import lines, plain

_USUAL_FOLDER = os.path.join("~", "Documents")


class IndexCommands(CommandGroup):
    def add_folder(self, text: str = "", problem: str = "") -> None:
        def add(folder: str) -> None:
            if not os.path.exists(os.path.expanduser(folder)):
                self.add_folder(folder, f"{folder} does not exist.")
            elif self.library.is_new and self.screen.upkeep.may_offer("meaning"):
                self._start_first(folder)
            else:
                self._start(Job(folders=(folder,)))

        if not text and not self.screen.upkeep.status and os.path.isdir(os.path.expanduser(_USUAL_FOLDER)):
            text = _USUAL_FOLDER
        said = plain(f"Type a folder to search, such as {_USUAL_FOLDER}. Its files are never changed.")
        note = lines(said, plain(problem, "$text-error")) if problem else lines(said)
        self.ask(Prompt("Add a folder", note, text, "Index", is_path=True), add)

    def rebuild(self) -> None:
        self._start(Job(rebuild=True))

    def offer(self) -> None:
        upkeep = self.screen.upkeep
        if not (offer := upkeep.offer):
            self.screen.inform("There is nothing more to turn on.")
            return

        def answer(choice: str) -> None:
            upkeep.withdraw(offer.command, for_good=choice == "never")
            if choice == "yes":
                self.screen.command(offer.command)

        choices = [Item("yes", "Yes"), Item("later", "Not now"), Item("never", "No, and do not ask again")]
        self.ask(Picker(offer.question, choices, plain(offer.cost)), answer)

    def meaning(self) -> None:
        self._start(Job(meaning=True))

    def multilingual(self) -> None:
        self._start(Job(meaning=True, model="multilingual"))

    def ocr(self) -> None:
        self._start(Job(ocr=True))

    def service(self) -> None:
        self.screen.upkeep.withdraw("service", for_good=False)
        self.screen.requests.submit(
            "service",
            self.library.install_service,
            lambda _: self.screen.inform("Installed. To remove it: deskrank service remove"),
        )

    def _start_first(self, folder: str) -> None:
        """Asks about the model, and indexes whatever the answer. Escape leaves it to the status line."""
        offer = meaning_offer(self.library.model)

        def answer(choice: str | None) -> None:
            if choice == "no":
                self.screen.upkeep.withdraw(offer.command, for_good=True)
            self._start(Job(folders=(folder,), meaning=choice == "yes"))

        choices = [Item("yes", "Yes"), Item("no", "No, search by words only")]
        self.screen.app.push_screen(Picker(offer.question, choices, plain(offer.cost)), answer)

    def _start(self, job: Job) -> None:
        self.screen.upkeep.start(job)
        self.screen.search_in_place()
