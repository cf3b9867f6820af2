"""The pages that the commands write."""

import pytest
from playwright.sync_api import expect

FOUR = "p | q\n~p | q\np | ~q\n~p | ~q\n"


@pytest.fixture
def show(page, certsat, tmp_path):
    def write_and_open(formula, *command):
        certsat(*command, "-", "-o", "page.html", stdin=formula)
        page.goto((tmp_path / "page.html").as_uri())

    return write_and_open


def pick(page, *numbers):
    for number in numbers:
        page.locator("#clauses button").nth(number - 1).click()


def test_practice_survives_a_double_click_a_reload_and_going_back(page, show):
    show(FOUR, "practise")
    pick(page, 1, 2)
    page.locator("#pivots button").dblclick()
    expect(page.locator("#message")).to_have_text("Clause 5 is q.")
    page.reload()
    expect(page.locator("#clauses li")).to_have_count(5)
    page.goto("about:blank")
    page.go_back()
    expect(page.locator("#clauses li")).to_have_count(5)
    page.on("dialog", lambda dialog: dialog.accept())
    page.click("#clear")
    expect(page.locator("#clauses li")).to_have_count(4)


@pytest.mark.parametrize("route", [[(1, 2), (3, 4)], [(1, 3), (2, 4)]], ids=["q", "p"])
def test_a_hint_follows_the_students_route(page, show, route):
    show(FOUR, "practise")
    for pair in route:
        pick(page, *pair)
        page.locator("#pivots button").press("Enter")
    page.click("#hint")
    expect(page.locator("#message")).to_have_text("Try clauses 5 and 6.")


def test_an_assessment_has_no_hints_and_long_names_stay_whole(page, show):
    show(
        FOUR.replace("p", "the_lecturer_is_on_time").replace("q", "every_student_is_awake"), "practise", "--assessment"
    )
    assert "hint" not in page.evaluate("document.body.innerText").lower() and "lemma" not in page.content()
    pick(page, 1, 2)
    page.locator("#pivots button").click()
    for clause in page.locator("#clauses span").all():
        assert clause.bounding_box()["height"] < 60


def test_cdcl_shows_the_graph_of_each_conflict_and_lights_a_learned_clause(page, show, certsat):
    show(certsat("generate", "php", 7), "explain", "-m", "cdcl")
    captions = page.evaluate(
        """() => steps.flatMap((step, at) => step.textContent.startsWith("learn clause") ? [at, at + 1] : [])
            .map((at) => figureAt(at).querySelector(".view") && figureAt(at).firstChild.firstChild.textContent)"""
    )
    assert len(captions) > 100
    assert captions == [f"Implication graph of conflict {(at + 3) // 2}" for at in range(len(captions))]
    page.locator(".step", has_text="learn clause").nth(2).click()
    expect(page.locator("figure:not([hidden]) .node.lit.failure")).to_have_count(1)
    assert page.locator("figure:not([hidden]) .edge.lit").count() > 1


def test_each_step_of_a_refutation_is_shown_with_its_parents(page, show, certsat):
    show(certsat("generate", "random", 20, 110, "--seed", 1), "explain")
    expect(page.locator(".key")).to_contain_text("empty clause")
    page.locator(".step.current").focus()
    page.keyboard.press("End")
    resolvents = page.locator(".step[data-parents]").count()
    assert resolvents > 50
    for _ in range(resolvents - 1):
        page.keyboard.press("ArrowUp")
        assert page.evaluate(
            """() => parentsOf(current).every((parent, side) => {
                const shown = byId("family").children[side], box = shown.getBoundingClientRect();
                return shown.textContent.endsWith(steps[parent].children[1].textContent)
                    && box.height > 12 && box.bottom < innerHeight;
            })"""
        )
    page.keyboard.press("End")
    page.keyboard.press("ArrowUp")
    expect(page.locator(".step.current")).to_be_focused()
    place = page.locator("#place").text_content()
    page.reload()
    expect(page.locator("#place")).to_have_text(place)
    page.click("#whole")
    page.click("#fit")
    assert page.evaluate("document.querySelector('.node text').getScreenCTM().a") * 15 >= 12
    page.locator(".step.current").press("Enter")
    assert page.locator(".node.lit").count() > 2
