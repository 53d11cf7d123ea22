import pytest

from crawler.model import Kind, Via
from tests.crawler.formats.samples import document, placed, targets, texts


def test_latex_reads_as_it_would_print():
    found = document(
        "a.tex",
        r"""\documentclass{article}\newcommand{\ship}{Halyard}
\title{On \emph{Tides}}\author{Ada Byron\\Royal Society \and Jean Dupr\'e}
\begin{document}
\section{Spring}\label{s}
The \ship{} Gr{\"o}{\ss}e\footnote{Note} is 5\% % secret
% more
larger~\cite[p.~2]{a, b}. \input{part}
\begin{verbatim}
50% {x}
\end{verbatim}
\begin{tabular}{ll} \hline
a & b \\ c & d
\end{tabular}
\end{document}""",
    )
    assert placed(found)[2:] == [
        (4, Kind.HEADING, "Spring"),
        (5, Kind.PROSE, "The Halyard Größe Note is 5%\n\nlarger [a, b]."),
        (9, Kind.CODE, "50% {x}"),
        (12, Kind.ROW, "a | b"),
        (12, Kind.ROW, "c | d"),
    ]
    assert (found.title, targets(found), targets(found, Via.KEY)) == (
        "On Tides",
        ["part.tex"],
        ["cite:a", "cite:b"],
    )
    assert targets(found, Via.SHARED) == ["author:Ada Byron", "author:Jean Dupré"]


@pytest.mark.parametrize(
    ("tex", "printed"),
    [
        (r"Add $1\frac{1}{2}$ cups, or $\tfrac34$.", "Add 1 1/2 cups, or 3/4."),
        (r"$\frac{a+b}{\frac{c}{2}}$", "(a+b)/(c/2)"),
        (r"\SI{9.81}{\metre\per\second\squared} and \qty{5}{mg}", "9.81 m/s² and 5 mg"),
        (r"\SIrange{2}{4}{\square\kilo\metre} at \ang{30}", "2–4 km² at 30°"),
        (r"treaty\textsuperscript{12} of \citet{knuth84}\nocite{x}", "treaty¹² of [knuth84]"),
    ],
)
def test_fractions_units_and_citations_are_kept(tex, printed):
    assert texts(document("a.tex", tex)) == [printed]
