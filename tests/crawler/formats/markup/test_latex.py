from crawler.model import Kind, Via
from tests.crawler.formats.samples import document, placed, targets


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
        (5, Kind.PROSE, "The Halyard Größe Note is 5%\n\nlarger ."),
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
