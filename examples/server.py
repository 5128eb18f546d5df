#!/usr/bin/env python3
"""A server for the native upload protocol (docs/openapi.yaml), to read and to port. Python 3.9 or later.

    python3 server.py FOLDER [--port 8000] [--host 127.0.0.1]

Whatever it stores is built in a scratch folder and then renamed into place, whole or not at all. So it needs no locks.
"""
import argparse, errno, hashlib, json, os, re, shutil, tempfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qs, quote, urlsplit

BASE = "/api/upload"
MAX_FILE, MAX_JSON, BLOCK = 100 * 2**30, 256 * 2**10, 2**20
IDENTITY = ("name", "path", "size", "lastModified", "fingerprint", "algorithm", "key")


class Refusal(Exception):
    """Its arguments are the status, the code and the message."""


def demand(holds, message, status=400, code="bad-request"):
    if not holds:
        raise Refusal(status, code, message)


def digest(*values):
    """A name that is safe in a path, whatever the client sent."""
    return hashlib.sha256(json.dumps(values).encode()).hexdigest()[:32]


def save(path, blocks):
    with open(path, "wb") as out:
        out.writelines(blocks)
        out.flush()
        os.fsync(out.fileno())


def sync(folder):
    """Makes the names in a folder survive a power cut. Windows has no such call."""
    if os.name == "posix":
        handle = os.open(folder, os.O_RDONLY)
        os.fsync(handle)
        os.close(handle)


def publish(source, target):
    sync(source if source.is_dir() else source.parent)
    try:
        source.rename(target)
    except OSError:
        if not target.exists():  # Otherwise a repeat of this request came first.
            raise
    sync(target.parent)


def info_of(folder):
    return json.loads((folder / "info.json").read_bytes())


def ranges_of(upload):
    """Each chunk is a file named START-END."""
    return sorted([int(n) for n in name.split("-")] for name in os.listdir(upload) if "-" in name)


def joined(upload, size, hasher):
    position = 0
    for start, end in ranges_of(upload):
        if start <= position < end:
            with open(upload / f"{start}-{end}", "rb") as chunk:
                chunk.seek(position - start)
                while block := chunk.read(BLOCK):
                    hasher.update(block)
                    yield block
            position = end
    demand(position == size, "Bytes are missing", 409, "incomplete")


class Handler(BaseHTTPRequestHandler):
    timeout = 60

    def owner(self):
        """Put your sign-in here: give the user's id, or raise Refusal(401, "unauthorized", "Not signed in")."""
        return "everyone"

    def upload(self, id):
        return ROOT / "uploads" / digest(self.owner(), id)

    def open_upload(self):
        owner, info = self.owner(), self.read_json("name", "fingerprint")
        demand(type(info.get("size")) is int and info["size"] >= 0, '"size" must be a whole number of bytes')
        demand(info["size"] <= MAX_FILE, f"The limit is {MAX_FILE} bytes", 413, "too-large")
        demand(info.setdefault("algorithm", "md5") in ("md5", "sha256"), '"algorithm" must be md5 or sha256')
        info = {field: info.get(field) for field in IDENTITY}
        id = digest(owner, info)  # The same file gets the same upload, and so resumes.
        save(self.draft / "info.json", [json.dumps(info).encode()])
        publish(self.draft, self.upload(id))
        self.answer(200, {"id": id, "ranges": ranges_of(self.upload(id))})

    def write_chunk(self, id):
        upload, offset = self.upload(id), parse_qs(urlsplit(self.path).query).get("offset", [""])[0]
        demand(re.fullmatch("[0-9]{1,15}", offset), '"offset" must be a whole number of bytes')
        start, end = int(offset), int(offset) + self.unread
        demand(end <= info_of(upload)["size"], "The chunk goes past the end of the file")
        save(self.draft / "chunk", self.body())
        demand(not self.unread, "The chunk broke off")
        if end > start:
            publish(self.draft / "chunk", upload / f"{start}-{end}")
        self.answer(200, {"ranges": ranges_of(upload)})

    def merge(self, id):
        upload, proof = self.upload(id), self.read_json("hash", "key")
        file = ROOT / "files" / digest(self.owner(), proof["key"])  # The same key gets the same file.
        try:
            if not file.exists():
                self.assemble(upload, proof["hash"], file)
        except FileNotFoundError:
            if not file.exists():  # Otherwise a repeat of this request came first, and took the upload away.
                raise
        info = info_of(file)
        demand(info["hash"] == proof["hash"], "This key was merged with another hash", 409, "conflict")
        self.drop(upload)
        self.answer(200, {"id": file.name, "url": f"{BASE}/files/{file.name}", "name": info["name"]})

    def assemble(self, upload, hash, file):
        info = info_of(upload)
        hasher = hashlib.new(info["algorithm"])
        save(self.draft / "content", joined(upload, info["size"], hasher))
        if hasher.hexdigest() != hash:
            self.drop(upload)
            raise Refusal(422, "corrupt", "The stored bytes do not match the hash")
        save(self.draft / "info.json", [json.dumps({**info, "hash": hash, "owner": self.owner()}).encode()])
        publish(self.draft, file)

    def discard(self, id):
        demand(self.drop(self.upload(id)), "No such upload", 404, "not-found")
        self.answer(204)

    def download(self, id):
        info = info_of(ROOT / "files" / id)
        with open(ROOT / "files" / id / "content", "rb") as content:
            name = quote(info["name"], safe="", errors="replace")
            self.start(200, "application/octet-stream", info["size"], f"attachment; filename*=UTF-8''{name}")
            shutil.copyfileobj(content, self.wfile)

    def delete(self, id):
        file = ROOT / "files" / id
        demand(info_of(file)["owner"] == self.owner() and self.drop(file), "No such file", 404, "not-found")
        self.answer(204)

    ROUTES = {
        "POST /uploads": open_upload,
        "PUT /uploads/ID": write_chunk,
        "POST /uploads/ID/merge": merge,
        "DELETE /uploads/ID": discard,
        "GET /files/ID": download,
        "DELETE /files/ID": delete,
    }

    def serve(self):
        length = self.headers.get("Content-Length", "0")
        self.unread = int(length) if re.fullmatch("[0-9]{1,15}", length) else 0
        try:
            demand("Transfer-Encoding" not in self.headers, "The body needs a Content-Length", 411)
            for route, action in self.ROUTES.items():
                pattern = route.replace(" ", f" {BASE}").replace("ID", "([0-9a-f]{32})")
                if match := re.fullmatch(pattern, f"{self.command} {urlsplit(self.path).path}"):
                    with tempfile.TemporaryDirectory(dir=ROOT / "scratch") as scratch:
                        self.draft = Path(scratch, "draft")
                        self.draft.mkdir()
                        return action(self, *match.groups())
            raise Refusal(404, "not-found", "No such route")
        except FileNotFoundError:
            status, code, message = 404, "not-found", "No such upload or file"
        except OSError as error:
            if error.errno != errno.ENOSPC:
                raise
            status, code, message = 507, "no-space", "Not enough free space"
        except Refusal as refusal:
            status, code, message = refusal.args
        for _ in self.body():  # A browser reads the answer only once it has sent its body.
            pass
        self.answer(status, {"code": code, "message": message})

    do_GET = do_POST = do_PUT = do_DELETE = serve

    def handle(self):
        try:
            super().handle()
        except ConnectionError:  # The person has paused, or left.
            pass

    def drop(self, folder):
        """Moves a folder into this request's scratch folder, to be deleted with it. None if it was not there."""
        try:
            return folder.rename(self.draft.with_name("dropped"))
        except FileNotFoundError:
            return None

    def body(self):
        while block := self.rfile.read(min(self.unread, BLOCK)):
            self.unread -= len(block)
            yield block

    def read_json(self, *texts):
        # Another site's form cannot send this type, so it cannot upload with the person's cookies.
        demand(self.headers.get_content_type() == "application/json", "The body must be JSON", 415)
        demand(self.unread <= MAX_JSON, "The JSON is too long", 413, "refused")
        try:
            fields = json.loads(b"".join(self.body()))
        except (ValueError, RecursionError):
            fields = None
        demand(isinstance(fields, dict), "The body must be a JSON object")
        for name in texts:
            demand(isinstance(fields.get(name), str) and fields[name], f'"{name}" must be text')
        return fields

    def answer(self, status, fields=None):
        body = json.dumps(fields).encode() if fields else b""
        self.start(status, "application/json", len(body))
        self.wfile.write(body)

    def start(self, status, type, length, disposition=None):
        self.send_response(status)
        self.send_header("Content-Type", type)
        self.send_header("Content-Length", length)
        self.send_header("X-Content-Type-Options", "nosniff")
        if disposition:
            self.send_header("Content-Disposition", disposition)
        self.end_headers()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="A server for the native upload protocol.")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--port", type=int, default=8000)
    parser.add_argument("--host", default="127.0.0.1")
    options = parser.parse_args()
    ROOT = options.folder
    for name in ("uploads", "files", "scratch"):
        (ROOT / name).mkdir(parents=True, exist_ok=True)
    server = ThreadingHTTPServer((options.host, options.port), Handler)
    print(f"http://{options.host}:{server.server_port}{BASE}", flush=True)
    server.serve_forever()
