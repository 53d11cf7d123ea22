"""Marking hits, and what is learned from the marks."""

from deskrank import Hit, Reformulation
from deskrank.export import display
from deskrank.export.plain_text import safe
from deskrank.tui.commands.group import CommandGroup
from deskrank.tui.screens.picker import Item, Picker
from deskrank.tui.screens.prompt import Prompt
from deskrank.tui.session import LIST_MODES
from deskrank.tui.text import lines, plain


class FeedbackCommands(CommandGroup):
    def relevant(self) -> None:
        self._mark(relevant=True)

    def irrelevant(self) -> None:
        self._mark(relevant=False)

    def again(self) -> None:
        if self.session.has_new_marks and not self.session.view.side_list:
            self.session.apply_marks()
            self.screen.search()
        elif not self.session.marks:
            self.screen.inform("Mark some hits as relevant or not first.")

    def feedback(self) -> None:
        if changes := self._changes():
            said = display.feedback(changes)[bool(changes.words) :]
            items = [Item(word, word, f"{weight:.2f}") for word, weight in changes.words.items()]
            self.ask(
                Picker("Added words: choose one to remove", items, lines(*map(plain, said))), self.drop_word
            )

    def drop_word(self, word: str) -> None:
        self.session.drop_word(word)
        self.screen.search(select=self.screen.results.selected_key)

    def refine(self) -> None:
        if offered := self.screen.listing.results.refinements if self.screen.listing else ():
            self.ask(Picker("Narrow the query by", [Item(words, words) for words in offered]), self.add_words)
        else:
            self.screen.inform("Nothing is offered yet. Mark some hits, and search again.")

    def add_words(self, words: str) -> None:
        self.session.refine(safe(words), self.screen.results.selected_key)
        self.screen.search()

    def undo(self) -> None:
        if self.session.marks or self.session.view.rounds:
            self.session.undo_round()
            self.screen.search(select=self.screen.results.selected_key)
        elif self.screen.listing and (literal := self.screen.listing.results.literal):
            self.session.reword(literal, self.screen.results.selected_key)
            self.screen.search()
        else:
            self.screen.inform("There is no feedback or guess to undo.")

    def save_profile(self) -> None:
        if self._changes():
            note = plain("Name a profile to hold the rates that this feedback leads to.")
            self.ask(Prompt("Save as a profile", note, "", "Save"), self._train)

    def _train(self, name: str) -> None:
        view = self.session.view
        relevant, irrelevant = view.feedback.marked(True), view.feedback.marked(False)
        self.screen.requests.submit(
            "profile",
            lambda: self.library.train_profile(
                name,
                view.query,
                relevant=relevant,
                irrelevant=irrelevant,
                base=view.profile,
                mode=view.mode,
                partial=view.partial,
            ),
            lambda saved: self.screen.inform(f"Saved the profile {saved.name}."),
        )

    def _mark(self, relevant: bool) -> None:
        if self.target() and (hit := self._markable()):
            self.session.mark(hit.id, relevant)
            self.screen.show_state()
            self.screen.results.redraw()

    def _markable(self) -> Hit | None:
        hit, listing = self.screen.results.selected, self.screen.listing
        if listing and listing.is_search and listing.view.mode in LIST_MODES and isinstance(hit, Hit):
            return hit
        self.screen.inform("Feedback works on a search of pages or objects.")
        return None

    def _changes(self) -> Reformulation | None:
        changes = self.screen.listing.results.reformulation if self.screen.listing else None
        if not changes:
            self.screen.inform("There is no feedback yet. Mark some hits, and search again.")
        return changes
