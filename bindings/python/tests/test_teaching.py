"""The functions for a logic course."""

from pathlib import Path

import pytest

import certsat

SHEET = ["1. p | q", "2. ~p | q", "3. ~q"]


def test_a_goal_is_proved_or_has_a_counterexample() -> None:
    assert certsat.prove("p -> q, p |= q").verdict == "valid"
    proved = certsat.prove("q", ["p -> q", "p"])
    assert proved and str(proved).endswith("s ENTAILED\n") and "The goal is entailed" in proved._repr_html_()
    refuted = certsat.prove("(p -> q) -> p & q", time_limit=60)
    assert not refuted and refuted.counterexample and refuted.counterexample["p"] is False


def test_a_table_has_all_rows_or_one() -> None:
    table = certsat.table(['"<b>" -> q'])
    assert [row[-1] for row in table.rows] == [True, True, False, True] and table.verdict == "satisfiable"
    assert "&amp;lt;b&amp;gt;" in table._repr_html_() and "3 of 4" in str(table)
    assert certsat.table(["p & q"], ["p"]).rows == [[True, None, None]]
    with pytest.raises(FileNotFoundError, match="put it in a list"):
        certsat.table("p & q")


def test_a_proof_is_marked(tmp_path: Path) -> None:
    (tmp_path / "proof.html").write_text("<ol start=4><li>q aus 1 und 2<li>□ aus 3 und 4</ol>", encoding="utf-8")
    right = certsat.grade(SHEET, tmp_path / "proof.html")
    assert right and right.resolutions == 2 and str(right) == "correct"
    wrong = certsat.grade(SHEET, ["4. false from 1, 3"])
    assert not wrong and "dropped literal" in wrong.mistakes[0] and "dropped literal" in wrong._repr_html_()
