"""Reads the Results tab as it is shown."""


def final_answer(user):
    answers = user.window.answers
    user.wait(lambda: answers.problem or (answers.answer and answers.answer.is_final))
    assert not answers.problem
    return answers.answer


def table_of(tab):
    """Gives each row's texts, by the heading above it and its own label."""
    table = tab.page.table
    assert table.isVisible()
    rows = {}
    heading = ""
    for row in range(table.rowCount()):
        label = table.verticalHeaderItem(row).text()
        texts = [table.item(row, column).text() for column in range(table.columnCount())]
        if any(texts):
            rows[heading, label] = texts
        else:
            heading = label
    return rows
