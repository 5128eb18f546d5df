openapi: 3.1.0
info:
  title: The native upload protocol
  version: '1'
  license: { name: MIT, identifier: MIT }
  description: |
    What the `action` prop speaks, and `createUploadHandler` serves. A client opens an upload, writes byte ranges to it,
    and merges it into a file.

    Every route but the download needs an owner: whoever the app's own authentication names. Without one, answer 401.
    Answer 404 for another owner's upload or file, and find duplicates only among the owner's files.

    The client repeats any request whose answer it has not seen, so each must be safe to repeat, also at the same time.
    It retries 408, 429 and 5xx with the code `server` or none, and obeys `Retry-After`. On 404, 410, `incomplete` or
    `corrupt` it opens the upload anew, once. Both sides ignore fields that they do not know. A successful answer must not
    have the fields `code`, `error` or `success`.
servers:
  - url: /api/upload
paths:
  /uploads:
    post:
      operationId: open
      summary: Opens an upload, or finds the one that is open for this file
      description: |
        1. Check the limits on size and type.
        2. If there is no `hash`, and the owner has a file with this size and fingerprint, answer `needsHash` alone.
        3. Find the owner's open upload with the same name, path, size, lastModified, fingerprint, algorithm and key.
           Otherwise start one, if the free space covers it and all that the other open uploads still need.
        4. If the owner has a file with this size, fingerprint and hash, add `duplicate`. It needs no space.
        5. Optional: if there is `content` and no duplicate, write it, merge, and add `file`. Do the same, without
           `duplicate`, if the owner has merged with this `key` before.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [name, size, fingerprint]
              properties:
                name:
                  { type: string, minLength: 1, maxLength: 1024, description: Text. Never use it as a path. }
                size: { type: integer, format: int64, minimum: 0 }
                type: { type: string, maxLength: 255 }
                lastModified: { type: number, description: Milliseconds since 1970. }
                path:
                  { type: string, maxLength: 4096, description: Inside the picked folder. Also only text. }
                fingerprint:
                  type: string
                  minLength: 1
                  maxLength: 255
                  description: Opaque. Equal content has equal fingerprints, but not the other way round.
                algorithm: { enum: [md5, sha256], default: md5 }
                hash: { $ref: '#/components/schemas/Hash' }
                key:
                  $ref: '#/components/schemas/Key'
                  description: With `hash`, lets the server merge with the last chunk, which saves a request.
                content:
                  type: string
                  contentEncoding: base64
                  description: |
                    The whole file, with `hash` and `key`. The client adds it for files up to 32 KiB once 20 files in a
                    row have been new. A server that ignores it gets the bytes in a chunk as usual.
                data: { $ref: '#/components/schemas/Data' }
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
                      id: { type: string }
                      ranges: { $ref: '#/components/schemas/Ranges' }
                      file: { $ref: '#/components/schemas/File' }
                      duplicate:
                        type: object
                        description: The client asks the person, and then merges or discards without sending bytes.
                        properties:
                          name: { type: string, description: Of the stored file. }
                  - type: object
                    required: [needsHash]
                    properties:
                      needsHash: { const: true }
        '400':
          { $ref: '#/components/responses/Error', description: '`bad-request`: a field is missing or wrong.' }
        '401': { $ref: '#/components/responses/Error', description: '`unauthorized`' }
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
        '429':
          {
            $ref: '#/components/responses/Error',
            description: '`limit`: the owner has too many open uploads.',
          }
        '507': { $ref: '#/components/responses/Error', description: '`no-space`' }

  /uploads/{id}:
    parameters: [{ $ref: '#/components/parameters/id' }]
    put:
      operationId: write
      summary: Writes bytes at an offset
      description: |
        Chunks may have any size, come in any order and overlap. Answer only once the bytes, and the record that they
        are there, would survive a crash. A body that breaks off counts for nothing. Never overwrite bytes that are
        held, and never let two requests write the same bytes at once. An empty file gets one empty chunk.
      parameters:
        - { name: offset, in: query, required: true, schema: { type: integer, format: int64, minimum: 0 } }
      requestBody:
        content:
          application/octet-stream: {}
      responses:
        '200':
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
                    description: Optional, if the upload was opened with `hash` and `key` and is now merged.
        '400':
          {
            $ref: '#/components/responses/Error',
            description: '`bad-request`: outside the file, or too many ranges.',
          }
        '401': { $ref: '#/components/responses/Error', description: '`unauthorized`' }
        '404':
          { $ref: '#/components/responses/Error', description: '`not-found`: unknown, expired or merged.' }
        '413':
          {
            $ref: '#/components/responses/Error',
            description: '`chunk-too-large`. The client sends smaller ones.',
          }
        '507':
          { $ref: '#/components/responses/Error', description: '`no-space`. What was acknowledged is kept.' }
    delete:
      operationId: discard
      summary: Throws an open upload away
      responses:
        '204': { description: Discarded. }
        '401': { $ref: '#/components/responses/Error', description: '`unauthorized`' }
        '404': { $ref: '#/components/responses/Error', description: '`not-found`' }

  /uploads/{id}/merge:
    parameters: [{ $ref: '#/components/parameters/id' }]
    post:
      operationId: merge
      summary: Verifies the upload and makes it a file
      description: |
        1. If the owner has merged with this `key` before (without a key: this upload), answer with that file, even if
           the upload is gone.
        2. If the owner has content with the upload's size and fingerprint and this hash, make a new file that shares it.
        3. Otherwise all bytes must be held, and their digest must equal `hash`.

        The upload is then closed. The file appears whole or not at all, and never changes.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [hash]
              properties:
                hash: { $ref: '#/components/schemas/Hash' }
                key: { $ref: '#/components/schemas/Key' }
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
          description: Still at work. The client repeats the request.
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
        '422':
          { $ref: '#/components/responses/Error', description: '`corrupt`. The upload has been discarded.' }

  /files/{id}:
    parameters: [{ $ref: '#/components/parameters/id' }]
    get:
      operationId: download
      summary: Downloads a file, through a plain link
      description: |
        Also answers HEAD, `If-Range` and `If-None-Match`. So that it cannot run as a page, it is sent with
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
        '200': { description: The content. Its `ETag` is the hash. }
        '206': { description: The range. }
        '304': { description: Unchanged. }
        '403': { $ref: '#/components/responses/Error', description: '`unauthorized`' }
        '404': { $ref: '#/components/responses/Error', description: '`not-found`' }
        '416':
          {
            $ref: '#/components/responses/Error',
            description: '`bad-request`: malformed, or outside the file.',
          }
    delete:
      operationId: delete
      summary: Deletes a file. Others with the same content stay whole
      responses:
        '204': { description: Deleted. }
        '401': { $ref: '#/components/responses/Error', description: '`unauthorized`' }
        '404': { $ref: '#/components/responses/Error', description: '`not-found`' }

components:
  parameters:
    id: { name: id, in: path, required: true, schema: { type: string } }
  schemas:
    Hash:
      type: string
      pattern: '^([0-9a-f]{32}|[0-9a-f]{64})$'
      description: The hex digest of the whole content, in the upload's algorithm.
    Key:
      type: string
      maxLength: 255
      description: Random, and the same in every try of one task, so that a repeat never makes a second file.
    Data:
      type: object
      description: The app's own fields.
    Ranges:
      type: array
      description: The bytes that are held, as sorted `[start, end)` pairs that do not touch.
      examples: [[[0, 4194304]]]
      items: { type: array, items: { type: integer, format: int64 }, minItems: 2, maxItems: 2 }
    File:
      type: object
      required: [id, url]
      properties:
        id: { type: string, description: Unguessable. }
        url:
          type: string
          description: |
            A path that ends in `/files/{id}` stands for the download route, wherever a proxy shows it. Any other URL
            is resolved against the request's.
        name: { type: string }
        size: { type: integer, format: int64 }
        hash: { $ref: '#/components/schemas/Hash' }
        result: { description: Whatever the app wants the page to know. }
  responses:
    Error:
      description: A failure. The message is shown to the person, so it has no paths or stacks.
      content:
        application/json:
          schema:
            type: object
            required: [code, message]
            properties:
              code: { type: string }
              message: { type: string }
