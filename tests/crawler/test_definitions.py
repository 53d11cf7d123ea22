import pytest

from crawler.definitions import defined_name, definition_starts


@pytest.mark.parametrize(
    ("extension", "line", "name"),
    [
        ("py", "    async def fetch(self, url):", "fetch"),
        ("py", "class cached_property:", "cached_property"),
        ("go", "func (s *Server) Close() error {", "Close"),
        ("go", "type Server struct {", "Server"),
        ("rs", "pub(crate) const fn parse<'a>(text: &'a str) {", "parse"),
        ("java", "public final class Tree extends Node {", "Tree"),
        ("ts", "export const load = async (id) => {", "load"),
        ("js", "export default function render(props) {", "render"),
        ("rb", "  def empty?", "empty?"),
        ("kt", "suspend fun <T> retry(times: Int) {", "retry"),
        ("r", "trim <- function(x) {", "trim"),
        ("el", "(defun kill-word (arg)", "kill-word"),
        ("sql", "CREATE TABLE IF NOT EXISTS orders (", "orders"),
        ("java", "  public Map<String, int[]> count(List<T> all) throws IOException {", ""),
        ("cpp", "const char *Lexer::next(void (*done)(int)) const\n{", ""),
        ("ts", "  async save(item: Item): Promise<void> {", ""),
        ("", "clean_up() {", ""),
    ],
)
def test_a_definition_is_found_and_a_keyword_shows_its_name(extension, line, name):
    assert definition_starts(f"\n{line}\n", extension) == [1]
    assert defined_name(line) == name


@pytest.mark.parametrize(
    ("extension", "line"),
    [
        ("py", "    class is used to hold them"),
        ("py", "    function returns"),
        ("c", "  if (done) {"),
        ("c", "  else if (done) {"),
        ("c", "int size(void);"),
        ("c", "  struct stat info;"),
        ("js", "describe(name, function() {"),
        ("java", "  Runnable r = new Runnable() {"),
        ("yaml", "class Thing:"),
    ],
)
def test_a_statement_or_a_sentence_is_no_definition(extension, line):
    assert definition_starts(line, extension) == []
