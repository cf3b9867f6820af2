"""Each thing that a student can do on the site."""

import gzip
import os
from pathlib import Path
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

expect.set_options(timeout=20_000)
FOUR = "1. p | q\n2. ~p | q\n3. p | ~q\n4. ~p | ~q"


def visit(page, url, **link):
    page.goto(f"{url}#{urlencode(link)}")
    expect(page.locator("#result")).to_have_attribute("aria-busy", "false")
    return page.frame_locator("#page")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def test_the_download_is_at_most_a_megabyte():
    assert sum(len(gzip.compress(file.read_bytes(), 6)) for file in Path(os.environ["SITE"]).iterdir()) <= 1_000_000


def test_an_error_is_shown_at_its_place(page, server):
    visit(page, server.url)
    page.fill("#formula", "p | q\n𝑎 & & b")
    expect(page.locator("#fault")).to_contain_text("Line 2: expected a name")
    assert page.evaluate("document.querySelector('mark').previousSibling.textContent") == "𝑎 & "


def test_a_method_is_stepped_through_and_a_link_holds_it(page, server):
    asked = []
    page.context.on("request", lambda request: asked.append(request.url))
    shown = visit(page, server.url)
    page.fill("#formula", FOUR.replace("~p | ~q", "~p | "))
    press(page, "¬")
    page.keyboard.type("q")
    page.select_option("#method", "cdcl")
    page.fill("#decide", "~q")
    press(page, "Run")
    expect(shown.locator(".step", has_text="decide ¬q@1")).to_be_attached()
    for _ in range(6):
        shown.locator("#forward").click()
    expect(shown.locator("#place")).to_contain_text("7 / ")
    link = page.url
    page.goto("about:blank")
    page.goto(link)
    expect(page.locator("#status")).to_contain_text("unsatisfiable: the kernel has checked")
    expect(shown.locator(".step", has_text="decide ¬q@1")).to_be_attached()
    expect(shown.locator("#place")).to_contain_text("7 / ")
    assert {url.split("#")[0] for url in asked if not url.startswith("blob:")} <= {
        server.url,
        server.url + "offline.js",
    }


def test_a_goal_a_normal_form_and_a_table(page, server):
    shown = visit(page, server.url, task="prove", formula="{p → q, p} ⊨ q")
    expect(page.locator("#status")).to_have_text("valid")
    page.fill("#formula", "~(p & q) -> r")
    press(page, "Normal form")
    page.select_option("#target", "dnf")
    expect(page.locator("#text")).to_contain_text("(p & q) | r")
    press(page, "Truth table")
    expect(shown.locator("tr")).to_have_count(9)


def test_an_exercise_is_practised_and_the_proof_marked(page, server):
    shown = visit(page, server.url, task="practise")
    press(page, "New exercise")
    expect(shown.locator("#clauses li")).to_have_count(7)
    while shown.locator("#hint").is_enabled():
        shown.locator("#hint").press("Enter")
        shown.locator("#pivots button").press("Enter")
    with page.expect_download() as saved:
        shown.locator("#save").click()
    proof = Path(saved.value.path()).read_text()
    press(page, "Mark my proof")
    page.fill("#proof", proof)
    press(page, "Run")
    expect(page.locator("#status")).to_have_text("correct")


def test_a_wrong_step_is_explained(page, server):
    shown = visit(page, server.url, task="grade", formula=FOUR)
    expect(shown.locator("body")).to_contain_text("hand in the proof as")
    page.fill("#proof", "5. q aus 1 und 2\n6. □ aus 3 und 5")
    page.reload()
    expect(page.locator("#status")).to_have_text("wrong")
    expect(shown.locator("td.wrong")).to_contain_text("dropped literal: p is missing")


def test_long_work_can_be_stopped(page, server, certsat):
    shown = visit(page, server.url)
    page.eval_on_selector("#formula", "(area, text) => area.value = text", certsat("generate", "random", 600, 2700))
    press(page, "Run")
    expect(page.locator("#status")).to_have_text("working…")
    press(page, "Stop")
    expect(page.locator("#status")).to_have_text("stopped")
    page.fill("#formula", FOUR)
    press(page, "Run")
    expect(shown.locator("h1")).to_have_text("A refutation in 3 resolution steps")


def test_a_solvers_proof_is_checked_and_drawn(page, server, certsat, tmp_path):
    shown = visit(page, server.url, task="check")
    (tmp_path / "f.cnf").write_text(certsat("generate", "random", 12, 90), encoding="utf-16")
    (tmp_path / "bad.drat").write_text("0\n")
    page.set_input_files("#dimacs", tmp_path / "f.cnf")
    for name in ["p.drat", "bad.drat", "p.lrat.gz"]:
        if name != "bad.drat":
            certsat("solve", "f.cnf", name)
        page.set_input_files("#certificate", tmp_path / name)
        verdict = "not verified" if name == "bad.drat" else "verified: the formula is unsatisfiable"
        expect(page.locator("#status")).to_have_text(verdict)
    expect(shown.locator(".node.failure")).to_have_count(1)


def test_it_works_offline_and_as_a_saved_file(page, server):
    visit(page, server.url)
    page.evaluate("navigator.serviceWorker.ready.then(() => true)")
    server.shutdown()
    server.server_close()
    for url in [server.url, Path(os.environ["SITE"], "index.html").as_uri()]:
        page.goto("about:blank")
        expect(visit(page, url, formula=FOUR).locator("h1")).to_have_text("A refutation in 3 resolution steps")


@pytest.mark.parametrize("page", ["desktop"], indirect=True)
def test_results_equal_the_commands(page, server, certsat):
    visit(page, server.url)
    methods = page.eval_on_selector_all("#method option", "all => all.map(option => option.value)")
    forms = page.eval_on_selector_all("#target option", "all => all.map(option => option.value)")
    assert len(methods) > 10 and len(forms) > 10

    def ask(formula="", **request):
        return page.evaluate("([request, formula]) => runner.ask(request, formula)", [request, formula])["text"]

    for seed in range(12):
        exercise = certsat("generate", "exercise", 4 + seed, "--seed", seed)
        numbered = ask(task="exercise", steps=4 + seed, seed=seed)
        assert [line.split(". ")[1] for line in numbered.splitlines()] == exercise.splitlines()
        width = 2 + seed % 2
        small = certsat("generate", "random", 5, 7 * width, "-k", width, "--seed", seed, "--named")
        large = certsat("generate", "random", 20 + seed, "--seed", seed)
        for formula, method in [(large, ""), (large, "cdcl"), (exercise, ""), *((small, own) for own in methods)]:
            printed = certsat("explain", "-", *(["-m", method] if method else []), stdin=formula)
            assert (
                ask(formula, task="explain", method=method, decide="")
                == printed.rpartition("\ns ")[0] + "\n"[: len(printed)]
            )
        short = "\n".join(small.splitlines()[:3])
        assert ask(short, task="table") == certsat("table", "-", stdin=short) != ""
        assert ask(short, task="prove") == certsat("prove", "-", stdin=short) != ""
        for form in forms:
            assert ask(short, task="convert", form=form) == certsat(
                "convert", "-", "--to", form, "--steps", stdin=short
            )
