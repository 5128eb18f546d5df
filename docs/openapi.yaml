openapi: 3.1.0
info:
  title: The native upload protocol
  version: '1'
  license: { name: MIT, identifier: MIT }
  description: |
    What the `action` prop speaks, and `createUploadHandler` serves. A client opens an upload, writes byte ranges to it,
    and merges it into a file.

    **The least that a server must do** is the three operations tagged `required`, without their parts that are marked
    "Optional". `npx element-plus-chunked-upload check URL` tries them.

    Every route but the download needs an owner: whoever the app's own authentication names. Without one, answer 401.
    Answer 404 for another owner's upload or file, and find duplicates only among the owner's files.

    The client repeats any request whose answer it has not seen, so each must be safe to repeat, also at the same time.
    It waits 30 seconds for a silent server, and for a merge one more for each 20 MiB. It retries 408, 429 and any 5xx
    but 507, if the code is `server` or none, and obeys `Retry-After`. On 404, 410, `incomplete` or `corrupt` it opens
    the upload anew, once.

    A server may drop an open upload at any time, such as after a week without a request.

    JSON is in UTF-8, whether or not `Content-Type` says so. Both sides ignore fields that they do not know. An optional
    field of an answer may be `null`. A successful answer has its fields at the top, not in an envelope such as
    `{ code, data }`, and must not have fields that could tell of a failure, such as `code`, `error` or `success`.
servers:
  - url: /api/upload
tags:
  - { name: required, description: The least that a server must do. }
  - { name: optional, description: The client uploads without these. }
security: [{ header: [] }, { cookie: [] }]
paths:
  /uploads:
    post:
      operationId: open
      tags: [required]
      summary: Opens an upload, or finds the one that is open for this file
      description: |
        1. Check your limits on size and type, if you have any.
        2. Optional: if there is no `hash`, and the owner has a file with this size and fingerprint, answer `needsHash`
           alone. The client asks again with `hash`.
        3. Find the owner's open upload with the same name, path, size, lastModified, fingerprint, algorithm and key,
           where an absent field equals only an absent one; `hash` does not count. This is how an upload resumes: the
           client does not send the `id` that it had. Otherwise start one, with no ranges. Optional: answer 507 unless
           the free space covers it and all that the moving uploads still need: those with bytes in the last 10 seconds.
        4. Optional: if the owner has a file with this size, fingerprint and hash, add `duplicate`. The upload is opened
           all the same, but needs no space. A server that does this needs step 2 here, and step 2 of the merge.
        5. Optional: if there is `content` and no duplicate, write it, merge, and add `file`. If the owner has merged
           with this `key` and `hash` before, add that `file`, and no `duplicate`, even without `content`, unless the file
           is empty. Leave `file` out if the merge takes over 10 seconds; the client then sends a merge.

        A server that leaves out the optional steps can ignore `type`, `hash`, `content` and `data`.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              allOf: [{ $ref: '#/components/schemas/Description' }]
              type: object
              properties:
                content:
                  type: string
                  contentEncoding: base64
                  description: |
                    The whole file, with `hash` and `key`. Only the 0.1.0 client sends it, for files up to 32 KiB once 20
                    files in a row have been new. A server that ignores it gets the bytes in a chunk as usual.
      responses:
        '200':
          description: The upload, or a request for the hash.
          content:
            application/json:
              schema:
                oneOf:
                  - type: object
                    required: [id, ranges]
                    properties:
                      id:
                        type: string
                        minLength: 1
                        description: Any text, never a JSON number. It may be used again once the upload is closed.
                      ranges: { $ref: '#/components/schemas/Ranges' }
                      file: { $ref: '#/components/schemas/File' }
                      groups: { $ref: '#/components/schemas/Groups' }
                      compression: { $ref: '#/components/schemas/Compression' }
                      duplicate:
                        type: object
                        description: The client asks the person, and then merges or discards without sending bytes.
                        properties:
                          name: { type: string, description: Of the stored file. }
                  - type: object
                    required: [needsHash]
                    properties:
                      needsHash: { const: true }
                      groups: { $ref: '#/components/schemas/Groups' }
                      compression: { $ref: '#/components/schemas/Compression' }
        '400':
          { $ref: '#/components/responses/Error', description: '`bad-request`: a field is missing or wrong.' }
        '401': { $ref: '#/components/responses/Error', description: '`unauthorized`' }
        '409':
          { $ref: '#/components/responses/Error', description: '`conflict`, as at the merge, for `content`.' }
        '413':
          {
            $ref: '#/components/responses/Error',
            description: '`too-large`, or `refused` for JSON over 256 KiB.',
          }
        '415':
          {
            $ref: '#/components/responses/Error',
            description: '`type`, or `bad-request` if the body is not JSON.',
          }
        '422': { $ref: '#/components/responses/Unprocessable' }
        '429':
          {
            $ref: '#/components/responses/Error',
            description: '`limit`: the owner has too many open uploads.',
          }
        '503': { $ref: '#/components/responses/Unavailable' }
        '507': { $ref: '#/components/responses/Error', description: '`no-space`' }

  /uploads/{id}:
    parameters: [{ $ref: '#/components/parameters/id' }]
    put:
      operationId: write
      tags: [required]
      summary: Writes bytes at an offset
      description: |
        The body is the bytes alone, with a `Content-Length`. Chunks may have any size, come in any order or at the same
        time, repeat and overlap. The first has 4 MiB, and they grow to 64 MiB on a fast link, unless the app sets a size.
        After a 413 they shrink, to no less than 32 KiB.

        Answer only once the bytes, and the record that they are there, would survive a crash. Of a body that breaks
        off, count nothing, or only the bytes that were written.

        A finished file must never change. So do not overwrite bytes that are held, or else see to it that no chunk can
        be written between the merge's reading of the bytes and its end, or after it.

        An empty file gets one empty chunk at offset 0, and is then merged like any other. Its `ranges` stay `[]`.
      parameters: [{ $ref: '#/components/parameters/offset' }]
      requestBody:
        content:
          application/octet-stream: {}
      responses:
        '200': { $ref: '#/components/responses/Written' }
        '400':
          {
            $ref: '#/components/responses/Error',
            description: '`bad-request`: outside the file, or too many ranges.',
          }
        '401': { $ref: '#/components/responses/Error', description: '`unauthorized`' }
        '404':
          { $ref: '#/components/responses/Error', description: '`not-found`: unknown, expired or merged.' }
        '409':
          { $ref: '#/components/responses/Error', description: '`conflict`, if this chunk has it merged.' }
        '413':
          $ref: '#/components/responses/Error'
          description: "`chunk-too-large`, or a proxy's page. The client sends smaller ones."
        '422': { $ref: '#/components/responses/Unprocessable' }
        '503': { $ref: '#/components/responses/Unavailable' }
        '507':
          { $ref: '#/components/responses/Error', description: '`no-space`. What was acknowledged is kept.' }
    delete:
      operationId: discard
      tags: [optional]
      summary: Throws an open upload away
      description: Sent when the person cancels, and after `corrupt`. The client ignores the answer.
      responses:
        '204': { description: Discarded. }
        '401': { $ref: '#/components/responses/Error', description: '`unauthorized`' }
        '404': { $ref: '#/components/responses/Error', description: '`not-found`' }
        '503': { $ref: '#/components/responses/Unavailable' }

  /uploads/{id}/gzip:
    parameters: [{ $ref: '#/components/parameters/id' }]
    put:
      operationId: writeGzip
      tags: [optional]
      summary: Writes bytes that come compressed
      description: |
        The body is one gzip stream (RFC 1952) of what `PUT /uploads/{id}` takes, with the same `Content-Type` and no
        `Content-Encoding`. All the rules of that route hold. Offsets, sizes, ranges and hashes count the file's own bytes.

        It is a route of its own so that a server which does not know it responds with 404, and never stores gzip as the
        file's bytes. It has no header of its own, so CORS lists, firewalls and body parsers need no change.

        Inflate it as a stream, and stop as soon as it gives more than `size` bytes. Limit the compressed length too,
        since a stream can go on and give no bytes: `size`, an eighth more and 1 KiB is enough. The CRC comes last, so
        count nothing before the body has ended, and check the whole body even if its range is held already.

        The client compresses only where it measures a gain, and only bodies of 32 KiB to 16 MiB. After any
        failure it sends the same bytes to the plain route, and shows no error.
      parameters: [{ $ref: '#/components/parameters/offset' }, { $ref: '#/components/parameters/size' }]
      requestBody:
        required: true
        content:
          application/octet-stream: {}
      responses:
        '200': { $ref: '#/components/responses/Written' }
        '400': { $ref: '#/components/responses/BadGzip' }
        default: { $ref: '#/components/responses/Error', description: 'As at `PUT /uploads/{id}`.' }

  /uploads/{id}/merge:
    parameters: [{ $ref: '#/components/parameters/id' }]
    post:
      operationId: merge
      tags: [required]
      summary: Verifies the upload and makes it a file
      description: |
        1. If the owner has merged with this `key` before, answer with that file, even if the upload is gone or is
           another one. If that file has another hash, answer 409 `conflict`.
        2. Optional, for `duplicate`: if the owner has content with the upload's size and fingerprint and this hash, make
           a new file that shares it.
        3. Otherwise all bytes must be held, or the answer is 409 `incomplete` and the upload stays open. Their digest
           must equal `hash`, or the answer is 422 `corrupt` and the upload is discarded.

        Each way to a 200 closes the upload, so that opening the same file again starts with no ranges. The file appears
        whole or not at all, and never changes.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [hash]
              properties:
                hash: { $ref: '#/components/schemas/Hash' }
                key:
                  $ref: '#/components/schemas/Key'
                  description: |
                    The component always sends it. Without it, a server may answer 400, or use an upload id that it
                    never gives out twice in its place.
                data:
                  {
                    $ref: '#/components/schemas/Data',
                    description: Replaces what the upload was opened with.,
                  }
      responses:
        '200':
          description: The file.
          content:
            application/json:
              schema: { $ref: '#/components/schemas/File' }
        '202':
          description: 'Optional: still at work. The client repeats the request, and does not read the body.'
          headers:
            Retry-After: { schema: { type: integer, default: 1 } }
        '400': { $ref: '#/components/responses/Error', description: '`bad-request`' }
        '401': { $ref: '#/components/responses/Error', description: '`unauthorized`' }
        '404': { $ref: '#/components/responses/Error', description: '`not-found`' }
        '409':
          {
            $ref: '#/components/responses/Error',
            description: '`incomplete`, or `conflict` if merged with another hash.',
          }
        '413': { $ref: '#/components/responses/Error', description: '`refused`: JSON over 256 KiB.' }
        '415': { $ref: '#/components/responses/Error', description: '`bad-request`: the body is not JSON.' }
        '422': { $ref: '#/components/responses/Unprocessable' }
        '503': { $ref: '#/components/responses/Unavailable' }
        '507': { $ref: '#/components/responses/Error', description: '`no-space`' }

  /uploads/group/ask:
    post:
      operationId: askGroup
      tags: [optional]
      summary: Asks which of many small files have to be sent
      description: |
        It stores nothing and opens nothing. Each file's entry is the first of these that holds:

        1. `error`: the description is wrong, or breaks a limit on size or type.
        2. `file`: the owner has a finished file with this `key` and `hash`, also an empty one. With another hash, it is
           the `error` 409 `conflict`. A file is never its own duplicate.
        3. `error`: the app refuses the file. A quota counts the files before it in the list. A server that is short of time
           may leave this check to `send`.
        4. Optional, `duplicate`: the owner has a file with this size, fingerprint and hash.
        5. `{}`: send it.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [files]
              properties:
                files: { type: array, items: { $ref: '#/components/schemas/Member' } }
      responses:
        '200':
          description: An entry for each file, in the same order.
          content:
            application/json:
              schema:
                type: object
                required: [files]
                properties:
                  id: { $ref: '#/components/schemas/GroupId' }
                  files:
                    type: array
                    items:
                      type: object
                      properties:
                        duplicate:
                          type: object
                          properties:
                            name: { type: string, description: Of the stored file. }
                        file: { $ref: '#/components/schemas/File' }
                        error: { $ref: '#/components/schemas/FileFailure' }
        '400': { $ref: '#/components/responses/Error', description: '`bad-request`: there is no list.' }
        '401': { $ref: '#/components/responses/Error', description: '`unauthorized`' }
        '413':
          {
            $ref: '#/components/responses/Error',
            description: 'Over 256 KiB, or too many files. The client sends fewer.',
          }
        '415': { $ref: '#/components/responses/Error', description: '`bad-request`: the body is not JSON.' }
        '503': { $ref: '#/components/responses/Unavailable' }

  /uploads/group/send:
    post:
      operationId: sendGroup
      tags: [optional]
      summary: Makes files of many small files, with their bytes
      description: |
        The body is a frame of three parts, with nothing between or after them:

        1. 4 bytes, big-endian: the length of the manifest in bytes, at most 256 KiB.
        2. The manifest: `{ "files": […] }` in JSON. Each file is a `Member`, with `sent` as `true` or `false`.
        3. The contents of the files with `sent: true`, in their order, `size` bytes each.

        Each file takes every step of an opening and a merge, and fails alone. Rely on no earlier request: limits and
        quotas apply here too. A key gives the same file as it does at a merge, whichever comes first, and also twice in
        one group or in two at once. Answer `file` only once that file would survive a crash.

        `sent: false` asks for a file from content that the owner has: an accepted duplicate, or a repeat.

        | Entry | Means |
        |---|---|
        | `file` | As a merge answers. |
        | `pending` | Optional: it is not done after 10 seconds. The server keeps its bytes, and the client repeats it with `sent: false`. |
        | `error` | As at `ask`, or 422 `corrupt`, 409 `incomplete` if `sent: false` finds no content, 500 `server`, 507 `no-space`. |
      requestBody:
        required: true
        content:
          application/octet-stream: {}
      responses:
        '200': { $ref: '#/components/responses/GroupSent' }
        '400':
          {
            $ref: '#/components/responses/Error',
            description: '`bad-request`: the frame is broken. No file is made.',
          }
        '401': { $ref: '#/components/responses/Error', description: '`unauthorized`' }
        '413':
          {
            $ref: '#/components/responses/Error',
            description: 'Past a limit of the frame or a proxy. The client sends fewer.',
          }
        '415':
          {
            $ref: '#/components/responses/Error',
            description: '`bad-request`: another type, as from a form on another site.',
          }
        '503': { $ref: '#/components/responses/Unavailable' }

  /uploads/group/send/gzip:
    post:
      operationId: sendGroupGzip
      tags: [optional]
      summary: Makes files of a group that comes compressed
      description: |
        The body is one gzip stream of the whole frame that `POST /uploads/group/send` takes. All the rules of that route
        hold, and those for gzip at `PUT /uploads/{id}/gzip`. Make no file before the body has ended.
      parameters: [{ $ref: '#/components/parameters/size' }]
      requestBody:
        required: true
        content:
          application/octet-stream: {}
      responses:
        '200': { $ref: '#/components/responses/GroupSent' }
        '400': { $ref: '#/components/responses/BadGzip' }
        default: { $ref: '#/components/responses/Error', description: As at `POST /uploads/group/send`. }

  /files/{id}:
    parameters: [{ $ref: '#/components/parameters/id' }]
    get:
      operationId: download
      tags: [optional]
      security: [{}, { cookie: [] }]
      summary: Downloads a file, through a plain link
      description: |
        The plain 200 is enough. Optional: HEAD, `Range`, `If-Range`, `If-Match` and `If-None-Match`.

        So that it cannot run as a page, it is sent with
        `Content-Disposition: attachment` (the name as in RFC 6266), `X-Content-Type-Options: nosniff` and a sandboxing
        `Content-Security-Policy`, and as `application/octet-stream` unless it is a picture (not SVG), sound, video, PDF
        or zip.
      parameters:
        - {
            name: Range,
            in: header,
            schema: { type: string },
            description: One range. Several get the whole file.,
          }
      responses:
        '200': { description: 'The content. Its `ETag`, if it has one, is the hash.' }
        '206': { description: The range. }
        '304': { description: Unchanged. }
        '403': { $ref: '#/components/responses/Error', description: '`unauthorized`' }
        '404': { $ref: '#/components/responses/Error', description: '`not-found`' }
        '412':
          {
            $ref: '#/components/responses/Error',
            description: '`conflict`: `If-Match` names another `ETag`.',
          }
        '416':
          {
            $ref: '#/components/responses/Error',
            description: '`bad-request`: malformed, or outside the file.',
          }
        '503': { $ref: '#/components/responses/Unavailable' }
    delete:
      operationId: delete
      tags: [optional]
      description: For the app to call. The component never does. The check command removes its files with it.
      summary: Deletes a file. Others with the same content stay whole
      responses:
        '204': { description: Deleted. }
        '401': { $ref: '#/components/responses/Error', description: '`unauthorized`' }
        '403':
          {
            $ref: '#/components/responses/Error',
            description: '`unauthorized`: the app does not let the owner delete it.',
          }
        '404': { $ref: '#/components/responses/Error', description: '`not-found`' }
        '503': { $ref: '#/components/responses/Unavailable' }

components:
  securitySchemes:
    header:
      type: apiKey
      in: header
      name: Authorization
      description: Any header that the app sends. The protocol has no sign-in of its own.
    cookie: { type: apiKey, in: cookie, name: session, description: Any cookie of the app's. }
  parameters:
    id: { name: id, in: path, required: true, schema: { type: string } }
    offset: { name: offset, in: query, required: true, schema: { type: integer, format: int64, minimum: 0 } }
    size:
      name: size
      in: query
      required: true
      schema: { type: integer, format: int64, minimum: 0 }
      description: The body's length in bytes before compression. It has the limits of a plain body's length.
  schemas:
    Description:
      type: object
      required: [name, size, fingerprint]
      properties:
        name: { type: string, minLength: 1, maxLength: 1024, description: Text. Never use it as a path. }
        size: { type: integer, format: int64, minimum: 0, description: In bytes. }
        type:
          { type: string, maxLength: 255, description: The browser's guess at the media type. May be empty. }
        lastModified: { type: number, description: 'Milliseconds since 1970, so more than 32 bits.' }
        path: { type: string, maxLength: 4096, description: Inside the picked folder. Also only text. }
        fingerprint:
          type: string
          minLength: 1
          maxLength: 255
          description: Opaque. Equal content has equal fingerprints, but not the other way round.
        algorithm:
          enum: [md5, sha256]
          default: md5
          description: Of `hash`, here and at the merge. `sha256` is optional; answer 400 if you lack it.
        hash: { $ref: '#/components/schemas/Hash' }
        key:
          $ref: '#/components/schemas/Key'
          description: |
            Comes with `hash` for a file of up to 64 KiB, so that the server may merge with the last chunk. It
            is the key that the merge would bring.
        data: { $ref: '#/components/schemas/Data' }
    Member:
      description: One file of a group.
      allOf: [{ $ref: '#/components/schemas/Description' }]
      type: object
      required: [hash, key]
      properties:
        hash: { $ref: '#/components/schemas/Hash' }
        key: { $ref: '#/components/schemas/Key' }
    Groups:
      type: object
      description: 'Optional: the server has both routes for groups, with these limits. Without it, the client tries neither.'
      required: [files, bytes, fileBytes]
      properties:
        files: { type: integer, minimum: 1, description: The most files of one request. }
        bytes: { type: integer, minimum: 1, description: The most bytes of one request's body. }
        fileBytes: { type: integer, minimum: 1, description: The largest file. }
      examples: [{ files: 500, bytes: 16777216, fileBytes: 1048576 }]
    Compression:
      type: array
      description: |
        Optional: with `gzip`, the server has the `/gzip` route for chunks, and that for groups if it offers `groups`.
        Without it, the client compresses nothing. The client ignores names that it does not know.
      items: { type: string }
      examples: [[gzip]]
    GroupId:
      type: string
      description: Any random text. Without it, an older client sends a group again if all of its files have failed.
    FileFailure:
      description: The failure of one file of a group, with the status that a request for it alone would have had.
      allOf: [{ $ref: '#/components/schemas/Failure' }]
      type: object
      required: [status]
      properties:
        status: { type: integer }
    Hash:
      type: string
      pattern: '^([0-9a-f]{32}|[0-9a-f]{64})$'
      description: The lower-case hex digest of the whole content, in the upload's algorithm.
    Key:
      type: string
      maxLength: 255
      description: |
        Random, and the same in every try of one task, so that a repeat never makes a second file. The same file, picked
        again or after a reload, has a new key. Remember it for as long as the file, but give a key
        that comes again after its file was deleted a new `id`. Text: never use it as a path.
    Data:
      type: object
      description: The app's own fields, from the `data` prop. `{}` if it has none.
    Ranges:
      type: [array, 'null']
      description: |
        All the bytes that are held, as `[start, end)` pairs: the first 1,000 bytes are `[[0, 1000]]`. The client never
        sends these again. Pairs may come in any order, touch and overlap, but joining them keeps the answer short.
        With no bytes, and so for an empty file, it is `[]`. `null` means the same, except to the 0.1.0 client, which
        fails on it. The field must not be left out.
      examples: [[[0, 4194304]], []]
      items: { type: array, items: { type: integer, format: int64 }, minItems: 2, maxItems: 2 }
    File:
      type: object
      required: [id, url]
      properties:
        id:
          {
            type: string,
            minLength: 1,
            description: 'Unguessable, never a JSON number, and never given to other content.',
          }
        url:
          type: string
          description: |
            A path that ends in `/files/{id}` stands for the download route, wherever a proxy shows it, so `/files/{id}`
            alone will do. Any other URL is resolved against the request's. The client puts it in `v-model` and links to
            it; an upload does not fetch it.
        name: { type: string }
        size: { type: integer, format: int64 }
        hash: { $ref: '#/components/schemas/Hash' }
        result: { description: Whatever the app wants the page to know. }
    Failure:
      type: object
      required: [code, message]
      properties:
        code:
          type: string
          description: The client acts on `corrupt` and `incomplete`, so those two must be spelled so.
        message: { type: string, description: 'Shown to the person, so it has no paths or stacks.' }
  responses:
    Written:
      description: The bytes are safe.
      content:
        application/json:
          schema:
            type: object
            required: [ranges]
            properties:
              ranges: { $ref: '#/components/schemas/Ranges' }
              file:
                $ref: '#/components/schemas/File'
                description: |
                  Optional: if the upload was opened with `hash` and `key` and this chunk completes it, merge it
                  here, with every step of the merge. The client then sends no merge.
                  Leave `file` out if the merge takes over 10 seconds.
    GroupSent:
      description: An entry for each file, in the same order.
      content:
        application/json:
          schema:
            type: object
            required: [files]
            properties:
              id: { $ref: '#/components/schemas/GroupId' }
              files:
                type: array
                items:
                  type: object
                  properties:
                    pending: { const: true }
                    file: { $ref: '#/components/schemas/File' }
                    error: { $ref: '#/components/schemas/FileFailure' }
    Error:
      description: A failure.
      content:
        application/json:
          schema: { $ref: '#/components/schemas/Failure' }
    BadGzip:
      description: |
        `bad-request`: as at the plain route, or `size` is missing or wrong, or the body inflates to more or less than
        `size`, is damaged, is cut short, is too long, or goes on after the end of its stream. Nothing of it counts.
      content:
        application/json:
          schema: { $ref: '#/components/schemas/Failure' }
    Unprocessable:
      description: |
        `corrupt`: at a merge, also one that comes with `content` or the last chunk, the bytes do not match `hash`. The
        upload has been discarded.

        `refused`: the app will not have this file, and `message` tells the person why. The client never retries it. It
        may come at opening, such as for a quota, or at any merge, such as after a scan. Another 4xx will also do, but
        not 401, 404, 410 or 413, on which the client acts by their status.
      content:
        application/json:
          schema: { $ref: '#/components/schemas/Failure' }
          example: { code: refused, message: Your 10 GB are used up. }
    Unavailable:
      description: '`server`: not for the moment, such as while it shuts down. The client waits, and repeats the request.'
      headers:
        Retry-After: { description: In seconds., schema: { type: integer } }
      content:
        application/json:
          schema: { $ref: '#/components/schemas/Failure' }
