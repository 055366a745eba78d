"""A planner's day in real Chromium, with the app as a wheel installs it. test_app_planning.py has the numbers."""

import pytest
from apps import planners_sheets, served
from playwright.sync_api import expect
from workbooks import save

expect.set_options(timeout=90_000)


@pytest.fixture
def page(browser, wheel, tmp_path):
    """The app's first page, in Portuguese. Any console error, dialog or request to elsewhere fails the test."""
    context, faults = browser.new_context(viewport={"width": 1366, "height": 768}), []
    with served(tmp_path / "work", "--language", "pt", python=wheel.python, environment=wheel.environment) as (
        address,
        _,
    ):
        own = address.partition("?")[0]
        context.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
        context.on("console", lambda message: message.type == "error" and faults.append(message.text))
        context.on("weberror", lambda error: faults.append(str(error.error)))
        context.on("dialog", lambda dialog: (faults.append(dialog.type), dialog.dismiss()))
        opened = context.new_page()
        opened.goto(address)
        yield opened
        context.close()
    assert faults == []


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def link(page, name):
    return page.get_by_role("link", name=name, exact=True)


def report_of(page):
    report = page.frame_locator("iframe")
    expect(report.locator(".chart svg").first).to_be_visible()
    return report


@pytest.mark.slow
def test_from_a_workbook_with_a_fault_to_two_scenarios_compared(page, tmp_path):
    sheets = planners_sheets()
    sheets["Vagões"].rows[5][1] = "velho"
    given = save(tmp_path / "frota.xlsx", sheets)
    page.locator("[name=files]").set_input_files(given)
    page.get_by_label("Nome do cenário").fill("Base")
    button(page, "Abrir estes arquivos").click()

    page.get_by_role("link", name="linha 6, coluna B (Idade): encontrado 'velho'").click()
    cell = page.locator("[aria-invalid]")
    expect(cell).to_have_value("velho")
    expect(cell).to_be_focused()
    cell.fill("8")
    button(page, "Salvar e planejar").click()
    expect(report_of(page).locator("h1")).to_have_text("Plano de manutenção: Base")
    for name, file in (("Baixar o relatório", "report.html"), ("Baixar a planilha", "plan.xlsx")):
        with page.expect_download() as download:
            link(page, name).click()
        assert download.value.path().read_bytes() == (tmp_path / "work" / "Base" / "results" / file).read_bytes()
    assert (tmp_path / "work" / "Base" / "originals" / "frota.xlsx").read_bytes() == given.read_bytes()

    link(page, "Tabelas").click()
    page.locator("#cell-2-1").evaluate("""cell => {
        const clipboardData = new DataTransfer();
        clipboardData.setData("text", "20,5\\r\\n20,5\\r\\n20,5\\r\\n");
        cell.dispatchEvent(new ClipboardEvent("paste", { clipboardData }));
    }""")
    page.get_by_label("Como novo cenário").fill("Corte")
    page.keyboard.press("Enter")
    expect(page.locator("#check")).to_contain_text("R$ 61,5")
    link(page, "Seguir para o plano").click()
    button(page, "Planejar agora").click()
    report_of(page)

    link(page, "Cenários").click()
    page.get_by_label("Base como base").check()
    page.get_by_label("Comparar Corte").check()
    button(page, "Comparar os marcados").click()
    report = report_of(page)
    expect(report.locator(".legendtext")).to_have_text(["Base", "Corte"])
    expect(report.locator("main")).to_contain_text("20,5")
    button(page, "English").click()
    expect(page.locator("h1")).to_have_text("Comparison 1")


def test_a_solve_is_watched_and_stopped_and_work_pinned_by_keyboard_alone(page):
    def go_to(target):
        expect(target).to_be_visible()
        for _ in range(120):
            if target.evaluate("element => element === document.activeElement"):
                return
            page.keyboard.press("Tab")
        raise AssertionError(f"Tab does not reach {target}")

    def press(target, key="Enter"):
        go_to(target)
        page.keyboard.press(key)

    press(button(page, "wagons"))
    go_to(page.locator("#cell-2-1"))
    page.keyboard.type("7.000\n6.000")
    page.keyboard.press("Escape")
    page.keyboard.press("Enter")
    expect(page.locator("#check")).to_contain_text("77.000")
    press(link(page, "Plano e relatório"))
    press(page.locator("summary", has_text="Opções"))
    go_to(page.get_by_label("Pontos na fronteira"))
    page.keyboard.type("300\n")

    expect(page.locator("#live .point").nth(2)).to_be_attached()
    press(button(page, "Parar"))
    expect(report_of(page).locator("main")).to_contain_text("interrompida")

    press(link(page, "Ativos e alterações"))
    go_to(page.get_by_role("searchbox"))
    page.keyboard.type("hpe-0042\n")
    expect(page.locator("#asset")).to_contain_text("Motivo")
    press(button(page, "Proibir este serviço"))
    expect(page.locator("#asset")).to_contain_text("Proibido: patch, 1")
