"""What a worker process does with one workbook."""

import gc

from popfit.basics.notices import NO_INPUT_TAB, problems_of
from popfit.jobs.batch.ledger import Entry, Status
from popfit.jobs.batch.plan import Task


def run_task(task: Task) -> Entry:
    # Imported here, so that the parent process doesn't load the science.
    from popfit.jobs.running import run_workbook

    try:
        outcome = run_workbook(task.path, task.choices, task.outputs, task.in_place, task.stem)
        analysis, written = outcome.analysis, outcome.written
        return Entry(
            task.name,
            "failed" if written.problems else "done",
            outcome.content_hash,
            overview=analysis.method.overview(analysis),
            problems=tuple(written.problems),
            notes=tuple(note.message for note in written.notes if note.code != "tabs-renamed"),
            files=tuple(str(file) for file in written.files if file != task.path),
            result=analysis.to_dict(),
        )
    except Exception as error:
        problems = problems_of(error)
        status: Status = "no input tab" if problems[0].code == NO_INPUT_TAB else "failed"
        return Entry(task.name, status, problems=problems)
    finally:
        if "pdf" in task.outputs.report:
            from popfit.report.typesetting import forget_documents

            forget_documents()
        # Charts hold cycles of large objects.
        gc.collect()
