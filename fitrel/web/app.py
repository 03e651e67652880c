"""The page's routes."""

import io
import mimetypes
import threading
from pathlib import PurePath
from typing import IO, Any

from flask import (
    Blueprint,
    Flask,
    Request,
    abort,
    current_app,
    redirect,
    render_template,
    request,
    send_file,
    url_for,
)
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException, InternalServerError, RequestEntityTooLarge

from fitrel import datasets
from fitrel.errors import FitrelError
from fitrel.options.spelling import FrontEnd, speaking_to
from fitrel.report import view
from fitrel.report.report import Report
from fitrel.report.saving import render
from fitrel.tables.sources import File, describe
from fitrel.text import printable
from fitrel.web import guard
from fitrel.web.detection import detect
from fitrel.web.form import FORMS
from fitrel.web.getting_data import EXPORTS, blank_bug_log
from fitrel.web.job import Job
from fitrel.web.preview import glimpse
from fitrel.web.uploads import LARGEST_UPLOAD, MOST_FILES, Upload, Uploads, bare_name

page = Blueprint("page", __name__)

_REPORTS_HELD = 4
_TOO_LARGE = (
    f"The upload is over the page's limit of {LARGEST_UPLOAD // 2**20} MiB or {MOST_FILES:,} "
    "files. Export fewer columns, or use the command line."
)


class _MemoryRequest(Request):
    def _get_file_stream(self, *args: Any, **kwargs: Any) -> IO[bytes]:
        """Flask would spool a large upload to disk."""
        return io.BytesIO()


class _Reports:
    """The latest reports, so that a page, its frame and its downloads share one analysis."""

    def __init__(self) -> None:
        self._held: dict[tuple[str, str], Report] = {}
        self._lock = threading.Lock()

    def of(self, token: str, job: Job) -> Report:
        key = (token, job.command_line())
        with self._lock:
            if key not in self._held:
                report = job.run()
                self._held = dict([*self._held.items(), (key, report)][-_REPORTS_HELD:])
            return self._held[key]


class _App(Flask):
    def wsgi_app(self, environ: Any, start_response: Any) -> Any:
        with speaking_to(FrontEnd.PAGE):
            return super().wsgi_app(environ, start_response)


def create_app() -> Flask:
    # The registry of Windows may call these text/plain, which a browser refuses under nosniff.
    mimetypes.add_type("text/javascript", ".js")
    mimetypes.add_type("text/css", ".css")
    app = _App(__name__)
    app.request_class = _MemoryRequest
    app.config.update(MAX_CONTENT_LENGTH=LARGEST_UPLOAD, MAX_FORM_PARTS=MOST_FILES)
    app.jinja_options = {"trim_blocks": True, "lstrip_blocks": True}
    app.extensions["uploads"], app.extensions["reports"] = Uploads(), _Reports()
    app.before_request(guard.refuse_strangers)
    app.after_request(guard.add_protection)
    app.register_error_handler(HTTPException, _explain)
    app.register_blueprint(page)
    return app


@page.get("/")
def start(problem: str = "") -> str:
    return render_template(
        "start.html",
        forms=FORMS.values(),
        examples=datasets.catalogue().values(),
        exports=EXPORTS,
        problem=problem,
        largest=LARGEST_UPLOAD,
        too_large=_TOO_LARGE,
    )


@page.post("/upload")
def upload() -> ResponseReturnValue:
    if name := request.form.get("example"):
        dataset = datasets.find(name) or abort(404, "There is no such example.")
        files = [File.from_dataset(dataset)]
    else:
        sent = request.files.getlist("file")
        files = [File(bare_name(one.filename), one.read()) for one in sent if one.filename]
    if not files:
        abort(400, "No file was chosen. Choose a file, or pick an example.")
    token = current_app.extensions["uploads"].add(Upload(files, detect(files)))
    kind = request.values.get("kind", "")
    return redirect(url_for(".analysis", token=token, kind=kind if kind in FORMS else None), 303)


@page.get("/bug-log.xlsx")
def bug_log() -> ResponseReturnValue:
    return send_file(io.BytesIO(blank_bug_log()), download_name="bug-log.xlsx", as_attachment=True)


@page.get("/data/<token>")
def analysis(token: str) -> ResponseReturnValue:
    held, job = _job(token)
    report, error = None, None
    try:
        report = current_app.extensions["reports"].of(token, job)
    except FitrelError as refusal:
        error = refusal
    read = report.input if report else None
    top = glimpse(job, read)
    html = render_template(
        "analysis.html",
        token=token,
        name=describe(job.files),
        forms=FORMS.values(),
        detected=FORMS[held.detected],
        job=job,
        top=top,
        report=report,
        read=read,
        account=view.row_account(read) if read and read.rows_read else "",
        problem=printable(str(error), keep_lines=True) if error else "",
        blamed=error.option if error else None,
    )
    return html, 422 if error else 200


@page.get("/data/<token>/report.<any(html, xlsx):extension>")
def output(token: str, extension: str) -> ResponseReturnValue:
    _, job = _job(token)
    try:
        report = current_app.extensions["reports"].of(token, job)
    except FitrelError as error:
        abort(422, str(error))
    return send_file(
        io.BytesIO(render(report, f".{extension}")),
        download_name=f"{PurePath(job.files[0].name).stem}-report.{extension}",
        as_attachment=extension != "html" or "download" in request.args,
    )


def _job(token: str) -> tuple[Upload, Job]:
    held = current_app.extensions["uploads"].get(token)
    if held is None:
        abort(404, "This upload is no longer held, as none is kept for long. Add the file again.")
    form = FORMS.get(request.args.get("kind", ""), FORMS[held.detected])
    return held, Job.from_query(form, held.files, request.args)


def _explain(error: HTTPException) -> ResponseReturnValue:
    problem = error.description or error.name
    if error.code == 403:
        return problem, 403, {"Content-Type": "text/plain; charset=utf-8"}
    if isinstance(error, RequestEntityTooLarge):
        problem = _TOO_LARGE
    if isinstance(error, InternalServerError):
        problem = (
            "fitrel failed through a fault of its own. The window in which it runs has the "
            "details. Go back to change the settings; your upload is kept."
        )
    return start(problem), error.code or 500
