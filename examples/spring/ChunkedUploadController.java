package com.example.upload;

import com.example.upload.ChunkedUploadStore.BusyException;
import com.example.upload.ChunkedUploadStore.Description;
import com.example.upload.ChunkedUploadStore.Proof;
import com.example.upload.ChunkedUploadStore.StoredFile;
import com.example.upload.ChunkedUploadStore.Upload;
import com.example.upload.ChunkedUploadStore.UploadException;
import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.databind.JsonMappingException;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PushbackInputStream;
import java.net.URLEncoder;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.Principal;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.zip.CRC32;
import java.util.zip.DataFormatException;
import java.util.zip.Inflater;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.HttpStatus;
import org.springframework.http.server.ServletServerHttpResponse;
import org.springframework.stereotype.Controller;
import org.springframework.web.bind.annotation.DeleteMapping;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.context.request.ServletWebRequest;
import org.springframework.web.context.request.WebRequest;
import org.springframework.web.servlet.ModelAndView;
import org.springframework.web.servlet.view.json.MappingJackson2JsonView;

/**
 * The server for the action prop of element-plus-chunked-upload. Edit the first three methods.
 *
 * <p>It avoids {@code @RequestBody} and {@code @ResponseBody} on purpose. With them, the app's Jackson settings, or an
 * advice that wraps every response in { code, data }, would change the protocol.
 */
@Controller
@RequestMapping("/api/upload")
public class ChunkedUploadController {
    private static final int MAX_JSON_BYTES = 256 * 1024;
    private static final int MAX_GROUP_FILES = 500;
    private static final int MAX_GROUP_BYTES = 16 * 1024 * 1024;
    private static final int MAX_GROUPED_FILE_BYTES = 1024 * 1024;
    /** Types that a browser does not run as a page. SVG is not one of them. */
    private static final Pattern SAFE_TYPE =
            Pattern.compile("image/(png|jpeg|gif|webp|avif|bmp)|(audio|video)/[a-z0-9.-]+|application/(pdf|zip)");
    private static final Log log = LogFactory.getLog(ChunkedUploadController.class);

    private final ChunkedUploadStore store;

    public ChunkedUploadController(ChunkedUploadStore store) {
        this.store = store;
    }

    /**
     * YOUR LOGIN: the id of the signed-in user, or null for a 401. It must be the same after the next sign-in.
     * Spring Security sets the principal. With another login, ask that one here.
     */
    protected String currentUser(WebRequest request) {
        Principal principal = request.getUserPrincipal();
        return principal == null ? null : principal.getName();
    }

    /**
     * YOUR RULES, such as for types or a quota: throw {@link UploadException#refused} to reject a file.
     * It may run several times for one file, so it should change nothing.
     */
    protected void beforeUpload(String owner, Description file) throws Exception {}

    /**
     * YOUR "FILE IS COMPLETE" CODE, such as an insert into your table. The content is verified and safe on disk.
     * The page shows "Uploaded" only after this returns, and gets the returned object as response.result.
     *
     * <p>It runs once for a file, in the request's thread. Only if it throws, or the server fails before its success is
     * recorded, does the client's retry run it again, with the same file.id. Throw {@link UploadException#refused} to
     * reject the file for good.
     *
     * <p>Never change the content, even after a move: duplicates share it. If you move or delete it, set file.url to
     * its new address. Return a long id as text, since JavaScript would round it.
     */
    protected ObjectNode onComplete(StoredFile file, Path content) throws Exception {
        return null;
    }

    // Uploads in chunks

    @PostMapping("/uploads")
    public ModelAndView open(WebRequest request, InputStream body) throws IOException {
        String owner = requireOwner(request);
        Description description = readJson(request, body, Description.class);
        validate(description);
        store.checkSize(description);
        OpenResponse response = new OpenResponse();

        // A file that its key has already stored is not its own duplicate, and must not be refused now.
        boolean isNew = !isStored(owner, description);
        if (isNew) {
            admit(owner, description);
            if (description.hash == null && store.hasFingerprint(owner, description)) {
                response.needsHash = true;
                return json(response);
            }
            response.duplicate = duplicateOf(owner, description);
        }
        Upload upload = store.open(owner, description, isNew);
        response.id = upload.id;
        response.ranges = upload.ranges;
        return json(response);
    }

    @PutMapping("/uploads/{id}")
    public ModelAndView writeChunk(@PathVariable("id") String id, WebRequest request, InputStream body)
            throws IOException {
        String owner = requireOwner(request);
        long offset = parseByteCount("offset", request.getParameter("offset"));
        long length = parseBodyLength("Content-Length", request.getHeader("Content-Length"));
        Upload upload = store.writeChunk(owner, id, offset, length, body);
        return json(new ChunkResponse(upload.ranges));
    }

    @PutMapping("/uploads/{id}/gzip")
    public ModelAndView writeCompressedChunk(@PathVariable("id") String id, WebRequest request, InputStream body)
            throws IOException {
        String owner = requireOwner(request);
        long offset = parseByteCount("offset", request.getParameter("offset"));
        try (GzipBody inflated = GzipBody.of(request, body)) {
            Upload upload = store.writeChunk(owner, id, offset, inflated.size, inflated);
            return json(new ChunkResponse(upload.ranges));
        }
    }

    @PostMapping("/uploads/{id}/merge")
    public ModelAndView merge(@PathVariable("id") String id, WebRequest request, InputStream body) throws IOException {
        String owner = requireOwner(request);
        Proof proof = readJson(request, body, Proof.class);
        requireHash(proof.hash);
        requireText("key", proof.key, 255);
        try {
            StoredFile file = store.merge(owner, id, proof, this::onComplete);
            return json(new FileResponse(file));
        } catch (BusyException stillMerging) {
            // On 202 the client asks again, for as long as it takes.
            return json(HttpStatus.ACCEPTED, Entry.pending());
        }
    }

    @DeleteMapping("/uploads/{id}")
    @ResponseStatus(HttpStatus.NO_CONTENT)
    public void discard(@PathVariable("id") String id, WebRequest request) throws IOException {
        store.discard(requireOwner(request), id);
    }

    // Small files in groups. Each file gets an entry in the response, and fails alone.

    @PostMapping("/uploads/group/ask")
    public ModelAndView askGroup(WebRequest request, InputStream body) throws IOException {
        String owner = requireOwner(request);
        List<Member> members = membersOf(readJson(request, body, Manifest.class));
        Instant deadline = Instant.now().plus(ChunkedUploadStore.MAX_WAIT);
        GroupResponse response = new GroupResponse();
        for (Member member : members) {
            // An empty entry means "send it", and sending checks everything again.
            boolean isLate = Instant.now().isAfter(deadline);
            response.files.add(isLate ? new Entry() : ask(owner, member));
        }
        return json(response);
    }

    private Entry ask(String owner, Member member) throws IOException {
        try {
            validateMember(member);
            StoredFile file = store.findByKey(owner, member.key, member.hash);
            if (file != null) {
                return Entry.stored(file);
            }
            admit(owner, member);
            Entry entry = new Entry();
            entry.duplicate = duplicateOf(owner, member);
            return entry;
        } catch (UploadException error) {
            return Entry.failed(report(error));
        }
    }

    @PostMapping("/uploads/group/send")
    public ModelAndView sendGroup(WebRequest request, InputStream body) throws IOException {
        String owner = requireOwner(request);
        requireContentType(request, "application/octet-stream");
        return receiveGroup(owner, body);
    }

    @PostMapping("/uploads/group/send/gzip")
    public ModelAndView sendCompressedGroup(WebRequest request, InputStream body) throws IOException {
        String owner = requireOwner(request);
        requireContentType(request, "application/octet-stream");
        try (GzipBody inflated = GzipBody.of(request, body)) {
            return receiveGroup(owner, inflated);
        }
    }

    /** The body is the manifest's length in 4 bytes, the manifest, and then the bytes of each sent file. */
    private ModelAndView receiveGroup(String owner, InputStream body) throws IOException {
        List<Member> members = readManifest(body);

        // The whole body is read first, so that a broken one makes no file.
        List<Member> corrupt = new ArrayList<>();
        for (Member member : members) {
            if (member.sent && !store.stage(owner, member, body)) {
                corrupt.add(member);
            }
        }
        ChunkedUploadStore.requireEnd(body);

        Instant deadline = Instant.now().plus(ChunkedUploadStore.MAX_WAIT);
        GroupResponse response = new GroupResponse();
        for (Member member : members) {
            if (corrupt.contains(member)) {
                response.files.add(Entry.failed(report(UploadException.corrupt())));
            } else if (Instant.now().isAfter(deadline)) {
                // Its bytes stay staged, and the client asks again without them.
                response.files.add(Entry.pending());
            } else {
                response.files.add(add(owner, member));
            }
        }
        return json(response);
    }

    private Entry add(String owner, Member member) throws IOException {
        try {
            validateMember(member);
            if (!isStored(owner, member)) {
                admit(owner, member);
            }
            return Entry.stored(store.addStaged(owner, member, this::onComplete));
        } catch (BusyException stillRunning) {
            return Entry.pending();
        } catch (UploadException error) {
            store.unstage(owner, member);
            return Entry.failed(report(error));
        } catch (IOException error) {
            return Entry.failed(report(UploadException.serverError(error)));
        }
    }

    private static List<Member> readManifest(InputStream body) {
        byte[] prefix = new byte[Integer.BYTES];
        ChunkedUploadStore.readFully(body, prefix, prefix.length);
        int length = ByteBuffer.wrap(prefix).getInt();
        if (length < 0 || length > MAX_JSON_BYTES) {
            throw groupTooLarge();
        }
        byte[] manifest = new byte[length];
        ChunkedUploadStore.readFully(body, manifest, length);
        List<Member> members = membersOf(parseJson(manifest, Manifest.class));

        long total = 0;
        for (Member member : members) {
            if (member.sent) {
                requireSize(member.size);
                total += member.size;
                if (member.size > MAX_GROUPED_FILE_BYTES || total > MAX_GROUP_BYTES) {
                    throw groupTooLarge();
                }
            }
        }
        return members;
    }

    private static List<Member> membersOf(Manifest manifest) {
        if (manifest.files == null || manifest.files.contains(null)) {
            throw UploadException.badRequest("\"files\" must be a list of objects");
        }
        if (manifest.files.size() > MAX_GROUP_FILES) {
            throw groupTooLarge();
        }
        return manifest.files;
    }

    private static UploadException groupTooLarge() {
        return new UploadException(413, "chunk-too-large", "The group is too large");
    }

    // Finished files

    /**
     * Anyone with the link may download: a link cannot carry your token, and nobody can guess an id.
     * The OutputStream parameter tells Spring that this method writes the response itself.
     */
    @GetMapping("/files/{id}")
    public void download(@PathVariable("id") String id, ServletWebRequest request, OutputStream body)
            throws IOException {
        StoredFile file = store.find(id);
        if (file == null || !Files.exists(store.contentOf(file))) {
            throw UploadException.notFound();
        }
        boolean isSafeType = file.type != null && SAFE_TYPE.matcher(file.type).matches();

        ServletServerHttpResponse response = new ServletServerHttpResponse(request.getResponse());
        HttpHeaders headers = response.getHeaders();
        headers.setContentLength(file.size);
        headers.set("Content-Type", isSafeType ? file.type : "application/octet-stream");
        headers.set("Content-Disposition", attachmentOf(file.name));
        headers.set("X-Content-Type-Options", "nosniff");
        headers.set("Content-Security-Policy", "sandbox; default-src 'none'");
        response.flush();
        if (request.getHttpMethod() != HttpMethod.HEAD) {
            Files.copy(store.contentOf(file), body);
        }
    }

    /** A long name would not fit in a header, so it loses its start, and keeps its extension. */
    private static String attachmentOf(String name) throws IOException {
        String shortName = name.substring(Math.max(0, name.length() - 255));
        String encoded = URLEncoder.encode(shortName, "UTF-8").replace("+", "%20").replace("*", "%2A");
        return "attachment; filename*=UTF-8''" + encoded;
    }

    /** The component never calls this route. Remove it if users must not delete their files. */
    @DeleteMapping("/files/{id}")
    @ResponseStatus(HttpStatus.NO_CONTENT)
    public void delete(@PathVariable("id") String id, WebRequest request) throws IOException {
        String owner = requireOwner(request);
        StoredFile file = store.find(id);
        if (file == null || !file.owner.equals(owner)) {
            throw UploadException.notFound();
        }
        store.delete(file);
    }

    // Failures. Other exceptions, such as those of your login, go to your own handlers.

    @ExceptionHandler(UploadException.class)
    public ModelAndView onUploadException(UploadException error, InputStream body) {
        skipRest(body);
        return json(HttpStatus.valueOf(error.status), report(error));
    }

    @ExceptionHandler(IOException.class)
    public ModelAndView onIoException(IOException error, ServletWebRequest request, InputStream body)
            throws IOException {
        if (request.getResponse().isCommitted()) {
            throw error; // A download broke off. JSON must not follow its bytes.
        }
        return onUploadException(UploadException.serverError(error), body);
    }

    private static Failure report(UploadException error) {
        if (error.getCause() != null) {
            log.error("An upload request failed", error.getCause());
        }
        return new Failure(error);
    }

    /** A browser reads the response only after it has sent the body. Otherwise it would see a network error. */
    private static void skipRest(InputStream body) {
        byte[] buffer = new byte[8192];
        long skipped = 0;
        try {
            while (skipped <= ChunkedUploadStore.MAX_CHUNK_BYTES) {
                int count = body.read(buffer);
                if (count < 0) {
                    return;
                }
                skipped += count;
            }
        } catch (IOException clientLeft) {
            // Nobody is waiting for the response.
        }
    }

    // Checks

    private String requireOwner(WebRequest request) {
        String owner = currentUser(request);
        if (owner == null || owner.isEmpty()) {
            throw UploadException.unauthorized();
        }
        return owner;
    }

    private boolean isStored(String owner, Description file) throws IOException {
        return file.key != null && file.hash != null && store.findByKey(owner, file.key, file.hash) != null;
    }

    private void admit(String owner, Description description) {
        store.checkSize(description);
        try {
            beforeUpload(owner, description);
        } catch (UploadException error) {
            throw error;
        } catch (Exception error) {
            throw UploadException.serverError(error);
        }
    }

    private Duplicate duplicateOf(String owner, Description description) throws IOException {
        StoredFile file = store.findDuplicate(owner, description);
        return file == null ? null : new Duplicate(file.name);
    }

    private static void validate(Description file) {
        requireText("name", file.name, 1024);
        requireText("fingerprint", file.fingerprint, 255);
        requireSize(file.size);
        limitText("path", file.path, 4096);
        limitText("type", file.type, 255);
        limitText("key", file.key, 255);
        if (!"md5".equals(file.algorithm) && !"sha256".equals(file.algorithm)) {
            throw UploadException.badRequest("\"algorithm\" must be md5 or sha256");
        }
        if (file.hash != null) {
            requireHash(file.hash);
        }
    }

    private static void validateMember(Member member) {
        validate(member);
        requireHash(member.hash);
        requireText("key", member.key, 255);
    }

    private static void requireText(String field, String text, int maxLength) {
        if (text == null || text.isEmpty()) {
            throw UploadException.badRequest("\"" + field + "\" is missing");
        }
        limitText(field, text, maxLength);
    }

    private static void limitText(String field, String text, int maxLength) {
        if (text != null && text.length() > maxLength) {
            throw UploadException.badRequest("\"" + field + "\" is longer than " + maxLength + " characters");
        }
    }

    private static void requireSize(Long size) {
        if (size == null || size < 0) {
            throw UploadException.badRequest("\"size\" must be a whole number of bytes");
        }
    }

    private static void requireHash(String hash) {
        if (hash == null || !hash.matches("[0-9a-f]{32}|[0-9a-f]{64}")) {
            throw UploadException.badRequest("\"hash\" must be an MD5 or SHA-256 digest in lower-case hex");
        }
    }

    private static long parseByteCount(String name, String text) {
        if (text == null || !text.matches("[0-9]{1,15}")) {
            throw UploadException.badRequest("\"" + name + "\" must be a whole number of bytes");
        }
        return Long.parseLong(text);
    }

    private static long parseBodyLength(String name, String text) {
        long length = parseByteCount(name, text);
        if (length > ChunkedUploadStore.MAX_CHUNK_BYTES) {
            throw new UploadException(413, "chunk-too-large", "The chunk is too large");
        }
        return length;
    }

    /** A form on another site cannot send these types, so it cannot upload with the user's cookies. */
    private static void requireContentType(WebRequest request, String type) {
        String actual = request.getHeader("Content-Type");
        if (actual == null || !actual.toLowerCase(Locale.ROOT).startsWith(type)) {
            throw new UploadException(415, "bad-request", "The Content-Type must be " + type);
        }
    }

    // JSON

    private static <T> T readJson(WebRequest request, InputStream body, Class<T> type) {
        requireContentType(request, "application/json");
        ByteArrayOutputStream json = new ByteArrayOutputStream();
        byte[] buffer = new byte[8192];
        while (json.size() <= MAX_JSON_BYTES) {
            int count = ChunkedUploadStore.readSome(body, buffer, 0, buffer.length);
            if (count < 0) {
                return parseJson(json.toByteArray(), type);
            }
            json.write(buffer, 0, count);
        }
        throw new UploadException(413, "refused", "The JSON is longer than " + MAX_JSON_BYTES + " bytes");
    }

    private static <T> T parseJson(byte[] json, Class<T> type) {
        T value;
        try {
            value = ChunkedUploadStore.JSON.readValue(json, type);
        } catch (JsonMappingException error) {
            List<JsonMappingException.Reference> path = error.getPath();
            String field = path.isEmpty() ? null : path.get(path.size() - 1).getFieldName();
            throw field == null ? notJson() : UploadException.badRequest("\"" + field + "\" has a wrong value");
        } catch (IOException error) {
            throw notJson();
        }
        if (value == null) {
            throw notJson();
        }
        return value;
    }

    private static UploadException notJson() {
        return UploadException.badRequest("The body must be a JSON object");
    }

    private static ModelAndView json(Object body) {
        return json(HttpStatus.OK, body);
    }

    private static ModelAndView json(HttpStatus status, Object body) {
        MappingJackson2JsonView view = new MappingJackson2JsonView(ChunkedUploadStore.JSON);
        view.setModelKey("body");
        view.setExtractValueFromSingleKeyModel(true);
        ModelAndView response = new ModelAndView(view, "body", body);
        response.setStatus(status);
        return response;
    }

    // Compression

    /**
     * Inflates a body that must be one gzip stream of exactly "size" bytes. Only its end shows that it was whole.
     * GZIPInputStream would accept bytes after the stream, and report a lost connection like a damaged body.
     */
    private static final class GzipBody extends InputStream {
        /** The two bytes that begin gzip, and the number of the deflate method. */
        private static final int MAGIC = 0x088b1f;
        // The flags of the header's optional fields, from RFC 1952.
        private static final int FHCRC = 2;
        private static final int FEXTRA = 4;
        private static final int FNAME = 8;
        private static final int FCOMMENT = 16;

        final long size;
        private final byte[] input = new byte[8192];
        private final CRC32 crc = new CRC32();
        private final PushbackInputStream body;
        private final Inflater inflater;
        private int inputLength;

        static GzipBody of(WebRequest request, InputStream body) {
            // A stream can go on without giving a byte, so the compressed length needs a limit too.
            parseBodyLength("Content-Length", request.getHeader("Content-Length"));
            return new GzipBody(body, parseBodyLength("size", request.getParameter("size")));
        }

        private GzipBody(InputStream body, long size) {
            this.body = new PushbackInputStream(body, input.length);
            this.size = size;
            skipHeader();
            this.inflater = new Inflater(true);
        }

        @Override
        public int read(byte[] buffer, int offset, int length) throws IOException {
            while (!inflater.finished()) {
                int count = inflate(buffer, offset, length);
                crc.update(buffer, offset, count);
                if (inflater.getBytesWritten() > size) {
                    throw UploadException.badRequest("The body inflates to more than \"size\"");
                }
                if (inflater.finished()) {
                    checkEnd();
                }
                if (count > 0 || length == 0) {
                    return count;
                }
            }
            return -1;
        }

        @Override
        public int read() throws IOException {
            byte[] one = new byte[1];
            return read(one) < 0 ? -1 : one[0] & 0xff;
        }

        @Override
        public void close() {
            inflater.end();
        }

        private void skipHeader() {
            if (readNumber(3) != MAGIC) {
                throw UploadException.badRequest("The body is not gzip");
            }
            long flags = readNumber(1);
            readBytes(6); // The time, the level and the operating system.
            if ((flags & FEXTRA) != 0) {
                readBytes((int) readNumber(2));
            }
            if ((flags & FNAME) != 0) {
                skipText();
            }
            if ((flags & FCOMMENT) != 0) {
                skipText();
            }
            if ((flags & FHCRC) != 0) {
                readBytes(2);
            }
        }

        private void skipText() {
            while (readNumber(1) != 0) {
                // A zero byte ends the text.
            }
        }

        private int inflate(byte[] buffer, int offset, int length) {
            if (inflater.needsInput()) {
                inputLength = ChunkedUploadStore.readSome(body, input, 0, input.length);
                if (inputLength < 0) {
                    throw UploadException.badRequest("The gzip stream is cut short");
                }
                inflater.setInput(input, 0, inputLength);
            }
            try {
                return inflater.inflate(buffer, offset, length);
            } catch (DataFormatException error) {
                throw damaged();
            }
        }

        private void checkEnd() throws IOException {
            if (inflater.getBytesWritten() < size) {
                throw UploadException.badRequest("The body inflates to less than \"size\"");
            }
            int unused = inflater.getRemaining();
            body.unread(input, inputLength - unused, unused);
            long statedCrc = readNumber(4);
            long statedSize = readNumber(4);
            if (statedCrc != crc.getValue() || statedSize != size) {
                throw damaged();
            }
            ChunkedUploadStore.requireEnd(body);
        }

        /** Gzip writes the lowest byte first. */
        private long readNumber(int length) {
            byte[] bytes = Arrays.copyOf(readBytes(length), Long.BYTES);
            return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN).getLong();
        }

        private byte[] readBytes(int length) {
            byte[] bytes = new byte[length];
            ChunkedUploadStore.readFully(body, bytes, length);
            return bytes;
        }

        private static UploadException damaged() {
            return UploadException.badRequest("The gzip stream is damaged");
        }
    }

    // The bodies of requests and responses

    static class Manifest {
        public List<Member> files;
    }

    static class Member extends Description {
        /** Whether the file's bytes are in the request. */
        public boolean sent;
    }

    @JsonInclude(JsonInclude.Include.NON_NULL)
    static class OpenResponse {
        public String id;
        public List<long[]> ranges;
        public Boolean needsHash;
        public Duplicate duplicate;
        public final GroupLimits groups = new GroupLimits();
        public final String[] compression = {"gzip"};
    }

    static class GroupLimits {
        public final int files = MAX_GROUP_FILES;
        public final int bytes = MAX_GROUP_BYTES;
        public final int fileBytes = MAX_GROUPED_FILE_BYTES;
    }

    static class Duplicate {
        public final String name;

        Duplicate(String name) {
            this.name = name;
        }
    }

    static class ChunkResponse {
        public final List<long[]> ranges;

        ChunkResponse(List<long[]> ranges) {
            this.ranges = ranges;
        }
    }

    @JsonInclude(JsonInclude.Include.NON_NULL)
    static class FileResponse {
        public final String id;
        public final String url;
        public final String name;
        public final long size;
        public final String hash;
        public final ObjectNode result;

        FileResponse(StoredFile file) {
            this.id = file.id;
            this.url = file.url;
            this.name = file.name;
            this.size = file.size;
            this.hash = file.hash;
            this.result = file.result;
        }
    }

    static class GroupResponse {
        /** Without it, an older client sends a group again if all of its files have failed. */
        public final String id = ChunkedUploadStore.randomId();
        public final List<Entry> files = new ArrayList<>();
    }

    @JsonInclude(JsonInclude.Include.NON_NULL)
    static class Entry {
        public FileResponse file;
        public Duplicate duplicate;
        public Boolean pending;
        public Failure error;

        static Entry stored(StoredFile file) {
            Entry entry = new Entry();
            entry.file = new FileResponse(file);
            return entry;
        }

        static Entry pending() {
            Entry entry = new Entry();
            entry.pending = true;
            return entry;
        }

        static Entry failed(Failure error) {
            Entry entry = new Entry();
            entry.error = error;
            return entry;
        }
    }

    static class Failure {
        public final int status;
        public final String code;
        public final String message;

        Failure(UploadException error) {
            this.status = error.status;
            this.code = error.code;
            this.message = error.getMessage();
        }
    }
}
