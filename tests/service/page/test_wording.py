"""The page reads no sentence, so it works as well when every one of them is another."""

import json
import re
import shutil
import tomllib
from pathlib import Path

from playwright.sync_api import expect

from tests.service.page.planner import visit
from tests.service.page.town import FEED, TRIPS

ROOT = Path(__file__).parents[3]
PACKAGES = "formats", "lastlink", "report", "schemas", "service", "solver", "worker"


def reworded(code, sentence):
    """All that is left is the code, and the settings that it mentions."""
    if code.startswith("label_"):
        return f"New {sentence}"
    return " ".join([f"<{code[::-1]}>", *re.findall(r"\{(?:--|=)[\w-]+\}", sentence)])


def said(code):
    return reworded(code, "")


def copy_with_other_sentences(folder):
    for package in PACKAGES:
        shutil.copytree(ROOT / package, folder / package)
    for file in (folder / "schemas/sentences").glob("*.toml"):
        lines = [
            f"{level}.{code} = {json.dumps(reworded(code, sentence))}"
            for level, sentences in tomllib.loads(file.read_text(encoding="utf-8")).items()
            for code, sentence in sentences.items()
        ]
        file.write_text("\n".join(lines))


def test_faults_are_placed_and_explained_in_any_wording(browser, stack, tmp_path, monkeypatch):
    copy_with_other_sentences(source := tmp_path / "source")
    monkeypatch.chdir(source)
    monkeypatch.setenv("PYTHONPATH", str(source))
    server = stack.serve(slots=0, api_processes=1, max_upload_bytes=10**6, max_body_bytes=10**6)
    with visit(browser, f"{server.url}/") as planner:
        planner.give({"town.zip": bytes(10**6)})
        assert "up to 1.0 MB" in planner.fault_of(planner.field("What town.zip is"))

        # Of two files of one kind, it is the second that is at fault.
        walks = "station,to_station,walk_s\nPort,Quay,{}\n"
        planner.give({"town.zip": FEED, "a.csv": walks.format(90), "b.csv": walks.format("x")})
        assert planner.fault_of(planner.field("What b.csv is")).startswith("<")
        expect(planner.field("What a.csv is")).not_to_have_attribute("aria-invalid", "true")
        planner.press("Remove a.csv")
        planner.press("Remove b.csv")
        planner.sees(said("guessed_links"))
        for code in ("no_flows", "how_to_correct_links"):
            expect(planner.page.locator("#found")).not_to_contain_text(said(code))
        expect(planner.page.locator("#found-name")).to_contain_text("town")

        planner.go_to_limits({"town.zip": FEED, "counts.csv": TRIPS})
        planner.field("Make the most connections").check()
        curfew = planner.field("New Curfew for all lines")
        curfew.fill("23:45")
        planner.press("Find a plan")
        assert said("curfew_conflict") in planner.fault_of(curfew)
        planner.button("“New Each train may run earlier by”").first.click()
        expect(planner.field("New Each train may run earlier by")).to_be_focused()
        assert set(planner.refusals) == {413, 422}
        planner.refusals.clear()
