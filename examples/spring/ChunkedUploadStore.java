package com.example.upload;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.DirectoryStream;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.Paths;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileTime;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.InitializingBean;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.stereotype.Component;

/**
 * Keeps uploads and finished files in one folder. No name in that folder is text from a client.
 *
 * <pre>
 * format.json                 the version of this layout
 * uploads/OWNER/ID, ID.json   the bytes of an open upload, and its record
 * content/ID                  the bytes of a file
 * files/KEY.json              the record of a finished file
 * unfinished/KEY.json         the record of a file whose onComplete has not succeeded yet
 * duplicates/PRINT/HASH-ID    an empty marker, which finds a file by its content
 * scratch/                    bytes and records on their way
 * </pre>
 */
@Component
public class ChunkedUploadStore implements InitializingBean, DisposableBean {
    /** Not the app's mapper, whose settings, such as snake_case, would change the protocol and the records. */
    static final ObjectMapper JSON = new ObjectMapper()
            .disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
            .disable(DeserializationFeature.ACCEPT_FLOAT_AS_INT);

    /** The client gives up on a silent server after 30 seconds, so a request waits no longer than this. */
    static final Duration MAX_WAIT = Duration.ofSeconds(10);

    static final int MAX_CHUNK_BYTES = 100 * 1024 * 1024;
    private static final int FORMAT_VERSION = 1;
    private static final int MAX_RANGES = 1000;
    private static final int BUFFER_BYTES = 64 * 1024;
    private static final int DIGEST_LENGTH = 32;
    private static final Duration SCRATCH_EXPIRY = Duration.ofHours(1);
    private static final Duration SLOW_MERGE = Duration.ofSeconds(1);
    private static final Log log = LogFactory.getLog(ChunkedUploadStore.class);

    private final Path root;
    private final long maxFileBytes;
    private final int maxOpenUploads;
    private final long minFreeBytes;
    private final Duration expiry;
    private final ScheduledExecutorService sweeper = Executors.newSingleThreadScheduledExecutor();
    private final Map<Path, UploadException> slowFailures = new ConcurrentHashMap<>();
    private FileChannel processLock;

    public ChunkedUploadStore(
            @Value("${chunked-upload.directory}") String directory,
            @Value("${chunked-upload.max-file-bytes:10737418240}") long maxFileBytes,
            @Value("${chunked-upload.max-open-uploads:10000}") int maxOpenUploads,
            @Value("${chunked-upload.min-free-bytes:268435456}") long minFreeBytes,
            @Value("${chunked-upload.expire-hours:168}") long expireHours) {
        this.root = Paths.get(directory).toAbsolutePath().normalize();
        this.maxFileBytes = maxFileBytes;
        this.maxOpenUploads = maxOpenUploads;
        this.minFreeBytes = minFreeBytes;
        this.expiry = Duration.ofHours(expireHours);
    }

    @Override
    public void afterPropertiesSet() throws IOException {
        for (String name : new String[] {"uploads", "content", "files", "unfinished", "duplicates", "scratch"}) {
            Files.createDirectories(root.resolve(name));
        }
        syncFolder(root);
        checkFormat();
        excludeOtherProcesses();
        sweeper.scheduleWithFixedDelay(this::sweep, 0, 1, TimeUnit.HOURS);
    }

    @Override
    public void destroy() throws IOException {
        sweeper.shutdown();
        processLock.close();
    }

    /** The Node handler's folder, or one of a later version, would be misread, and its uploads swept away. */
    private void checkFormat() throws IOException {
        ObjectNode own = JSON.createObjectNode().put("store", "spring").put("version", FORMAT_VERSION);
        ObjectNode found = read(root.resolve("format.json"), ObjectNode.class);
        if (found == null) {
            write(root.resolve("format.json"), own);
        } else if (!found.equals(own)) {
            throw new IllegalStateException("chunked-upload.directory " + root + " has another format: " + found);
        }
    }

    /** A {@link PathLock} works only inside one JVM. */
    private void excludeOtherProcesses() throws IOException {
        processLock = FileChannel.open(root.resolve("lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
        try {
            if (processLock.tryLock() == null) {
                processLock.close();
                throw new IllegalStateException("Another process uses chunked-upload.directory " + root);
            }
        } catch (OverlappingFileLockException sameJvm) {
            log.debug("Another application context, as in a test, also uses " + root);
        }
    }

    // Finished files. Your own code may call these three. They do not check who is asking.

    /** The finished file with this id, or null. */
    public StoredFile find(String id) throws IOException {
        if (!id.matches("[0-9a-f]{64}")) {
            return null;
        }
        StoredFile file = read(finishedRecord(keyDigestOf(id)), StoredFile.class);
        return file != null && file.id.equals(id) ? file : null;
    }

    /** Where the file's bytes are. Never change them in place: duplicates are hard links to them. */
    public Path contentOf(StoredFile file) {
        return root.resolve("content").resolve(file.id);
    }

    /** Deletes a finished file, so not the one that onComplete is working on. Its duplicates stay whole. */
    public void delete(StoredFile file) throws IOException {
        String keyDigest = keyDigestOf(file.id);
        try (PathLock lock = PathLock.acquire(finishedRecord(keyDigest))) {
            if (find(file.id) == null) {
                return;
            }
            // After a crash here, the sweep removes the rest.
            Files.move(finishedRecord(keyDigest), unfinishedRecord(keyDigest), StandardCopyOption.ATOMIC_MOVE);
            syncFolder(root.resolve("files"));
            removeUnfinished(file);
        }
    }

    // Uploads in chunks

    void checkSize(Description description) {
        if (description.size > maxFileBytes) {
            throw new UploadException(413, "too-large", "The limit is " + maxFileBytes + " bytes");
        }
    }

    /** The same file always gets the same upload. That is how it resumes. */
    Upload open(String owner, Description description, boolean isAdmitted) throws IOException {
        String id = digest(description.name, description.path, description.size, description.lastModified,
                description.fingerprint, description.algorithm, description.key);
        Path bytes = uploadBytes(owner, id);
        try (PathLock lock = PathLock.acquire(bytes)) {
            Upload upload = readUpload(bytes);
            if (upload == null) {
                upload = new Upload();
                upload.id = id;
                checkRoomForUpload(owner, description);
                createEmptyUpload(bytes);
            }
            upload.description = description;
            upload.isAdmitted = isAdmitted;
            Files.setLastModifiedTime(bytes, FileTime.from(Instant.now()));
            write(uploadRecord(bytes), upload);
            slowFailures.remove(bytes);
            return upload;
        }
    }

    private void checkRoomForUpload(String owner, Description description) throws IOException {
        if (list(uploadFolder(owner), "*.json").size() >= maxOpenUploads) {
            throw new UploadException(429, "limit", "You have " + maxOpenUploads + " unfinished uploads");
        }
        if (findDuplicate(owner, description) == null) {
            checkFreeSpace(description.size);
        }
    }

    private void createEmptyUpload(Path bytes) throws IOException {
        Files.createDirectories(bytes.getParent());
        syncFolder(root.resolve("uploads"));
        // What a crash left here may be a link to a finished file, so it is not reused.
        removeUpload(bytes);
        Files.createFile(bytes);
    }

    /** Returns once the chunk, and the record that it is there, would survive a crash. */
    Upload writeChunk(String owner, String id, long offset, long length, InputStream body) throws IOException {
        Path bytes = uploadBytes(owner, id);
        if (offset + length > requireUpload(bytes).description.size) {
            throw UploadException.badRequest("The chunk goes past the end of the file");
        }
        // The chunk arrives outside the lock, so that a slow client holds up nobody.
        Path chunk = newScratchPath();
        try {
            receive(body, length, chunk);
            // A compressed body is verified at its end.
            requireEnd(body);
            try (PathLock lock = PathLock.acquire(bytes)) {
                Upload upload = requireUpload(bytes);
                // A complete upload may already share its bytes with a file, which must never change.
                if (length > 0 && !upload.hasAllBytes()) {
                    upload.addRange(offset, offset + length);
                    copyInto(bytes, offset, chunk);
                    write(uploadRecord(bytes), upload);
                }
                return upload;
            }
        } finally {
            Files.deleteIfExists(chunk);
        }
    }

    /** Verifies the upload, makes it a file, and closes it. A repeat gets the same file. */
    StoredFile merge(String owner, String id, Proof proof, Completion completion) throws IOException {
        Path bytes = uploadBytes(owner, id);
        try (PathLock keyLock = PathLock.acquire(finishedRecord(digest(owner, proof.key)));
                PathLock uploadLock = PathLock.acquire(bytes)) {
            StoredFile file = findByKey(owner, proof.key, proof.hash);
            if (file == null) {
                file = mergeOrRepeatFailure(owner, bytes, proof, completion);
            }
            removeUpload(bytes);
            return file;
        }
    }

    /** A gateway may have given up on a slow merge. So the next request hears how it failed. */
    private StoredFile mergeOrRepeatFailure(String owner, Path bytes, Proof proof, Completion completion)
            throws IOException {
        UploadException earlier = slowFailures.remove(bytes);
        if (earlier != null) {
            throw earlier;
        }
        Instant slowFrom = Instant.now().plus(SLOW_MERGE);
        try {
            return mergeNewFile(owner, bytes, proof, completion);
        } catch (UploadException error) {
            if (Instant.now().isAfter(slowFrom)) {
                slowFailures.put(bytes, error);
            }
            throw error;
        }
    }

    private StoredFile mergeNewFile(String owner, Path bytes, Proof proof, Completion completion) throws IOException {
        Upload upload = requireUpload(bytes);
        if (!upload.isAdmitted) {
            throw UploadException.notFound(); // The client opens it again, which checks it.
        }
        Description description = upload.description;
        description.hash = proof.hash;
        description.key = proof.key;
        if (proof.data != null) {
            description.data = proof.data;
        }
        try {
            StoredFile duplicate = findDuplicate(owner, description);
            if (duplicate != null) {
                return createFile(owner, description, contentOf(duplicate), completion);
            }
            if (!upload.hasAllBytes()) {
                throw UploadException.incomplete();
            }
            if (!matchesHash(bytes, description)) {
                throw UploadException.corrupt();
            }
            return createFile(owner, description, bytes, completion);
        } catch (UploadException error) {
            if (error.rejectsContent()) {
                removeUpload(bytes);
            }
            throw error;
        }
    }

    void discard(String owner, String id) throws IOException {
        Path bytes = uploadBytes(owner, id);
        try (PathLock lock = PathLock.acquire(bytes)) {
            requireUpload(bytes);
            removeUpload(bytes);
        }
    }

    private Upload readUpload(Path bytes) throws IOException {
        return Files.exists(bytes) ? read(uploadRecord(bytes), Upload.class) : null;
    }

    private Upload requireUpload(Path bytes) throws IOException {
        Upload upload = readUpload(bytes);
        if (upload == null) {
            throw UploadException.notFound();
        }
        return upload;
    }

    private void removeUpload(Path bytes) throws IOException {
        Files.deleteIfExists(uploadRecord(bytes));
        Files.deleteIfExists(bytes);
    }

    // Small files in groups

    /** Reads one file's bytes from a group. If they match its hash, they wait for {@link #addStaged}. */
    boolean stage(String owner, Description description, InputStream body) throws IOException {
        Path draft = newScratchPath();
        try {
            receive(body, description.size, draft);
            if (!matchesHash(draft, description)) {
                return false;
            }
            Files.move(draft, stagedBytes(owner, description), StandardCopyOption.ATOMIC_MOVE);
            return true;
        } finally {
            Files.deleteIfExists(draft);
        }
    }

    /** Makes a file of the staged bytes, or else of a duplicate. A repeat gets the same file. */
    StoredFile addStaged(String owner, Description description, Completion completion) throws IOException {
        Path staged = stagedBytes(owner, description);
        try (PathLock lock = PathLock.acquire(finishedRecord(digest(owner, description.key)))) {
            StoredFile file = findByKey(owner, description.key, description.hash);
            if (file == null) {
                Path source = Files.exists(staged) ? staged : requireDuplicateContent(owner, description);
                file = createFile(owner, description, source, completion);
            }
            Files.deleteIfExists(staged);
            return file;
        }
    }

    void unstage(String owner, Description description) throws IOException {
        Files.deleteIfExists(stagedBytes(owner, description));
    }

    // Making a file

    /** The finished file that this key has made, or null. */
    StoredFile findByKey(String owner, String key, String hash) throws IOException {
        StoredFile file = read(finishedRecord(digest(owner, key)), StoredFile.class);
        if (file != null && !file.hash.equals(hash)) {
            throw new UploadException(409, "conflict", "This key was merged with another hash");
        }
        return file;
    }

    /** The one way to a finished file. The caller holds the key's lock, and has verified the source. */
    private StoredFile createFile(String owner, Description description, Path source, Completion completion)
            throws IOException {
        String keyDigest = digest(owner, description.key);
        StoredFile file = new StoredFile(idFor(keyDigest, description.hash), owner, description);
        write(unfinishedRecord(keyDigest), file);
        link(source, contentOf(file));
        try {
            file.result = completion.onComplete(file, contentOf(file));
            checkUrl(file);
        } catch (UploadException error) {
            if (error.rejectsContent()) {
                removeUnfinished(file);
            }
            throw error;
        } catch (Exception error) {
            throw UploadException.serverError(error);
        }
        addDuplicateMarker(file);
        write(finishedRecord(keyDigest), file);
        Files.delete(unfinishedRecord(keyDigest));
        return file;
    }

    /** The client takes every path that ends in /files/NAME for the download route. */
    private static void checkUrl(StoredFile file) {
        if (!file.url.equals("/files/" + file.id) && file.url.matches("(/[^/].*)?/files/[^/]+")) {
            throw new IllegalStateException("file.url must be a full URL, or not end in /files/NAME");
        }
    }

    /** An id is the key's digest, which finds the record, and a random part. A retry keeps the id. */
    private String idFor(String keyDigest, String hash) throws IOException {
        StoredFile earlier = read(unfinishedRecord(keyDigest), StoredFile.class);
        if (earlier != null && earlier.hash.equals(hash)) {
            return earlier.id;
        }
        if (earlier != null) {
            removeUnfinished(earlier);
        }
        return keyDigest + randomId();
    }

    private void removeUnfinished(StoredFile file) throws IOException {
        removeDuplicateMarker(file);
        Files.deleteIfExists(contentOf(file));
        Files.deleteIfExists(unfinishedRecord(keyDigestOf(file.id)));
    }

    // Duplicates, among the files of one owner

    boolean hasFingerprint(String owner, Description description) throws IOException {
        return Files.exists(duplicateFolder(owner, description.size, description.fingerprint));
    }

    /** One of the owner's files with this content, or null. */
    StoredFile findDuplicate(String owner, Description description) throws IOException {
        if (description.hash == null) {
            return null;
        }
        Path folder = duplicateFolder(owner, description.size, description.fingerprint);
        String prefix = description.hash + "-";
        for (Path marker : list(folder, prefix + "*")) {
            StoredFile file = find(marker.getFileName().toString().substring(prefix.length()));
            if (file != null && Files.exists(contentOf(file))) {
                return file;
            }
        }
        return null;
    }

    private Path requireDuplicateContent(String owner, Description description) throws IOException {
        StoredFile duplicate = findDuplicate(owner, description);
        if (duplicate == null) {
            throw UploadException.incomplete();
        }
        return contentOf(duplicate);
    }

    /** A marker is not synced. If it is lost, a duplicate is only sent again. */
    private void addDuplicateMarker(StoredFile file) throws IOException {
        if (!Files.exists(contentOf(file))) {
            return; // onComplete has moved the content away.
        }
        Path marker = duplicateMarker(file);
        try (PathLock lock = PathLock.acquire(marker.getParent())) {
            Files.createDirectories(marker.getParent());
            Files.write(marker, new byte[0]);
        }
    }

    private void removeDuplicateMarker(StoredFile file) throws IOException {
        Path marker = duplicateMarker(file);
        try (PathLock lock = PathLock.acquire(marker.getParent())) {
            Files.deleteIfExists(marker);
            Files.deleteIfExists(marker.getParent());
        } catch (DirectoryNotEmptyException inUse) {
            // Other files have the same fingerprint.
        }
    }

    // Expiry. Finished files never expire.

    private void sweep() {
        slowFailures.clear();
        forEachIn(root.resolve("scratch"), "*", this::expireScratch);
        forEachIn(root.resolve("unfinished"), "*.json", this::expireUnfinished);
        // The pattern matches an upload's bytes, and not its record.
        forEachIn(root.resolve("uploads"), "*", folder -> forEachIn(folder, "*[0-9a-f]", this::expireUpload));
    }

    private void expireScratch(Path path) throws IOException {
        if (isOlderThan(path, SCRATCH_EXPIRY)) {
            Files.deleteIfExists(path);
        }
    }

    private void expireUpload(Path bytes) throws IOException {
        try (PathLock lock = PathLock.acquire(bytes)) {
            if (isOlderThan(bytes, expiry)) {
                removeUpload(bytes);
            }
        }
    }

    private void expireUnfinished(Path record) throws IOException {
        String keyDigest = keyDigestOf(record.getFileName().toString());
        try (PathLock lock = PathLock.acquire(finishedRecord(keyDigest))) {
            if (!isOlderThan(record, expiry)) {
                return;
            }
            StoredFile file = read(record, StoredFile.class);
            if (find(file.id) == null) {
                removeUnfinished(file);
            } else {
                Files.delete(record); // The file was finished just before a crash.
            }
        }
    }

    /** Only logs an error, since an exception would end this sweep and all later ones. */
    private static void forEachIn(Path folder, String glob, PathAction action) {
        try {
            for (Path path : list(folder, glob)) {
                try {
                    action.apply(path);
                } catch (NoSuchFileException | BusyException inUse) {
                    // A request has just removed it, or is working on it.
                } catch (IOException | RuntimeException error) {
                    log.warn("Could not expire " + path, error);
                }
            }
        } catch (IOException | RuntimeException error) {
            log.warn("Could not list " + folder, error);
        }
    }

    private static boolean isOlderThan(Path path, Duration age) throws IOException {
        return Files.getLastModifiedTime(path).toInstant().isBefore(Instant.now().minus(age));
    }

    // Paths

    private Path uploadFolder(String owner) throws IOException {
        return root.resolve("uploads").resolve(digest(owner));
    }

    private Path uploadBytes(String owner, String id) throws IOException {
        if (!id.matches("[0-9a-f]{32}")) {
            throw UploadException.notFound();
        }
        return uploadFolder(owner).resolve(id);
    }

    private static Path uploadRecord(Path bytes) {
        return bytes.resolveSibling(bytes.getFileName() + ".json");
    }

    private Path finishedRecord(String keyDigest) {
        return root.resolve("files").resolve(keyDigest + ".json");
    }

    private Path unfinishedRecord(String keyDigest) {
        return root.resolve("unfinished").resolve(keyDigest + ".json");
    }

    private Path duplicateFolder(String owner, long size, String fingerprint) throws IOException {
        return root.resolve("duplicates").resolve(digest(owner, size, fingerprint));
    }

    private Path duplicateMarker(StoredFile file) throws IOException {
        return duplicateFolder(file.owner, file.size, file.fingerprint).resolve(file.hash + "-" + file.id);
    }

    private Path stagedBytes(String owner, Description file) throws IOException {
        return root.resolve("scratch").resolve(digest(owner, file.key, file.size, file.hash));
    }

    private Path newScratchPath() {
        return root.resolve("scratch").resolve(randomId());
    }

    private static String keyDigestOf(String fileId) {
        return fileId.substring(0, DIGEST_LENGTH);
    }

    static String randomId() {
        return UUID.randomUUID().toString().replace("-", "");
    }

    /** A name that is safe in a path, whatever the client sent. */
    private static String digest(Object... values) throws IOException {
        byte[] hash = newHasher("sha256").digest(JSON.writeValueAsBytes(values));
        return hex(hash).substring(0, DIGEST_LENGTH);
    }

    // The disk

    private void checkFreeSpace(long bytes) {
        if (root.toFile().getUsableSpace() - bytes < minFreeBytes) {
            throw new UploadException(507, "no-space", "The server has not enough free space");
        }
    }

    /** Writes the next bytes of a request to a new file. */
    private void receive(InputStream body, long length, Path target) throws IOException {
        checkFreeSpace(length);
        byte[] buffer = new byte[BUFFER_BYTES];
        try (OutputStream out = Files.newOutputStream(target, StandardOpenOption.CREATE_NEW)) {
            long remaining = length;
            while (remaining > 0) {
                int count = (int) Math.min(buffer.length, remaining);
                readFully(body, buffer, count);
                out.write(buffer, 0, count);
                remaining -= count;
            }
        }
    }

    static void readFully(InputStream body, byte[] buffer, int length) {
        int position = 0;
        while (position < length) {
            int count = readSome(body, buffer, position, length - position);
            if (count < 0) {
                throw UploadException.badRequest("The body is shorter than announced, or a filter has read it");
            }
            position += count;
        }
    }

    static void requireEnd(InputStream body) {
        if (readSome(body, new byte[1], 0, 1) >= 0) {
            throw UploadException.badRequest("The body is longer than announced");
        }
    }

    /** A body breaks off whenever a user pauses, so that is not an error of the server. */
    static int readSome(InputStream body, byte[] buffer, int offset, int length) {
        try {
            return body.read(buffer, offset, length);
        } catch (IOException error) {
            throw new UploadException(408, "server", "The request broke off");
        }
    }

    private static void copyInto(Path target, long offset, Path source) throws IOException {
        try (FileChannel channel = FileChannel.open(target, StandardOpenOption.WRITE)) {
            channel.position(offset);
            Files.copy(source, Channels.newOutputStream(channel));
            channel.force(false);
        }
    }

    /** Gives the source's bytes a second name, without a copy where the file system has hard links. */
    private static void link(Path source, Path target) throws IOException {
        Files.deleteIfExists(target);
        try {
            Files.createLink(target, source);
        } catch (NoSuchFileException deletedMeanwhile) {
            throw UploadException.incomplete();
        } catch (FileSystemException | UnsupportedOperationException noHardLinks) {
            Files.copy(source, target);
        }
        syncFile(target);
        syncFolder(target.getParent());
    }

    /** Null if there is no such record. */
    private static <T> T read(Path record, Class<T> type) throws IOException {
        try {
            return JSON.readValue(Files.readAllBytes(record), type);
        } catch (NoSuchFileException missing) {
            return null;
        }
    }

    /** After a crash, the record is the old one or the new one, never a part. */
    private void write(Path record, Object value) throws IOException {
        Path draft = newScratchPath();
        try {
            Files.write(draft, JSON.writeValueAsBytes(value));
            syncFile(draft);
            Files.move(draft, record, StandardCopyOption.ATOMIC_MOVE);
            syncFolder(record.getParent());
        } finally {
            Files.deleteIfExists(draft);
        }
    }

    private static void syncFile(Path file) throws IOException {
        try (FileChannel channel = FileChannel.open(file, StandardOpenOption.WRITE)) {
            channel.force(false);
        }
    }

    /** Makes the names in a folder survive a power cut. Windows has no such call. */
    private static void syncFolder(Path folder) throws IOException {
        if (File.separatorChar == '\\') {
            return;
        }
        try (FileChannel channel = FileChannel.open(folder, StandardOpenOption.READ)) {
            channel.force(true);
        }
    }

    private static List<Path> list(Path folder, String glob) throws IOException {
        try (DirectoryStream<Path> entries = Files.newDirectoryStream(folder, glob)) {
            List<Path> paths = new ArrayList<>();
            entries.forEach(paths::add);
            return paths;
        } catch (NoSuchFileException missing) {
            return Collections.emptyList();
        }
    }

    private static boolean matchesHash(Path file, Description description) throws IOException {
        MessageDigest hasher = newHasher(description.algorithm);
        byte[] buffer = new byte[BUFFER_BYTES];
        try (InputStream in = Files.newInputStream(file)) {
            for (int count = in.read(buffer); count >= 0; count = in.read(buffer)) {
                hasher.update(buffer, 0, count);
            }
        }
        return hex(hasher.digest()).equals(description.hash);
    }

    private static MessageDigest newHasher(String algorithm) {
        try {
            return MessageDigest.getInstance("sha256".equals(algorithm) ? "SHA-256" : "MD5");
        } catch (NoSuchAlgorithmException error) {
            throw new IllegalStateException(error);
        }
    }

    private static String hex(byte[] bytes) {
        StringBuilder text = new StringBuilder();
        for (byte value : bytes) {
            text.append(Character.forDigit((value >> 4) & 0xf, 16));
            text.append(Character.forDigit(value & 0xf, 16));
        }
        return text.toString();
    }

    // Types

    /** What the client says about a file. All of it is untrusted text: never make a path of it. */
    public static class Description {
        public String name;
        /** Inside the picked folder, or null. */
        public String path;
        public Long size;
        /** The browser's guess at the media type, or null. */
        public String type;
        public Double lastModified;
        public String fingerprint;
        public String algorithm = "md5";
        public String hash;
        /** Random, and the same in every try for one file. */
        public String key;
        /** The fields of the component's data prop, or null. */
        public ObjectNode data;
    }

    /** The body of a merge. */
    static class Proof {
        public String hash;
        public String key;
        public ObjectNode data;
    }

    /** The record of an open upload. */
    static class Upload {
        public String id;
        public Description description;
        /** False if beforeUpload was skipped, because the upload only repeats a file that is stored. */
        public boolean isAdmitted;
        /** The bytes that are safe on disk, as sorted [start, end) pairs. */
        public List<long[]> ranges = new ArrayList<>();

        boolean hasAllBytes() {
            long count = 0;
            for (long[] range : ranges) {
                count += range[1] - range[0];
            }
            return count == description.size;
        }

        void addRange(long start, long end) {
            ranges.add(new long[] {start, end});
            ranges.sort(Comparator.comparingLong(range -> range[0]));
            List<long[]> joined = new ArrayList<>();
            long[] last = null;
            for (long[] range : ranges) {
                if (last != null && range[0] <= last[1]) {
                    last[1] = Math.max(last[1], range[1]);
                } else {
                    joined.add(range);
                    last = range;
                }
            }
            if (joined.size() > MAX_RANGES) {
                throw UploadException.badRequest("The upload has more than " + MAX_RANGES + " separate ranges");
            }
            ranges = joined;
        }
    }

    /** The record of a file. Its size and hash are verified. Its name, path, type and data are the client's word. */
    @JsonInclude(JsonInclude.Include.NON_NULL)
    public static class StoredFile {
        public String id;
        public String owner;
        public String name;
        public String path;
        public long size;
        public String type;
        public String fingerprint;
        public String algorithm;
        public String hash;
        /** The fields of the component's data prop. Never null. */
        public ObjectNode data;
        /** The link in v-model. The client resolves /files/ID against its action. */
        public String url;
        /** What onComplete returned. */
        public ObjectNode result;

        /** For Jackson. */
        StoredFile() {}

        StoredFile(String id, String owner, Description description) {
            this.id = id;
            this.owner = owner;
            this.name = description.name;
            this.path = description.path;
            this.size = description.size;
            this.type = description.type;
            this.fingerprint = description.fingerprint;
            this.algorithm = description.algorithm;
            this.hash = description.hash;
            this.data = description.data != null ? description.data : JSON.createObjectNode();
            this.url = "/files/" + id;
        }
    }

    interface Completion {
        ObjectNode onComplete(StoredFile file, Path content) throws Exception;
    }

    private interface PathAction {
        void apply(Path path) throws IOException;
    }

    /** A failure with a status and a code of the protocol. The user reads its message. */
    public static class UploadException extends RuntimeException {
        private static final long serialVersionUID = 1;

        final int status;
        final String code;

        UploadException(int status, String code, String message) {
            super(message);
            this.status = status;
            this.code = code;
        }

        /** Your app will not have this file. Nothing of it stays, and the client does not retry. */
        public static UploadException refused(String message) {
            return new UploadException(422, "refused", message);
        }

        public static UploadException unauthorized() {
            return new UploadException(401, "unauthorized", "Not signed in");
        }

        static UploadException badRequest(String message) {
            return new UploadException(400, "bad-request", message);
        }

        static UploadException notFound() {
            return new UploadException(404, "not-found", "No such upload or file");
        }

        static UploadException incomplete() {
            return new UploadException(409, "incomplete", "Bytes are missing");
        }

        static UploadException corrupt() {
            return new UploadException(422, "corrupt", "The stored bytes do not match the hash");
        }

        /** The cause is for the log. The user does not see it. */
        static UploadException serverError(Exception cause) {
            UploadException error = new UploadException(500, "server", "The server could not handle the file");
            error.initCause(cause);
            return error;
        }

        /** Corrupt or refused. After any other failure, a retry can use the same bytes. */
        boolean rejectsContent() {
            return code.equals("corrupt") || code.equals("refused");
        }
    }

    /** Another request has been working on the same upload or file for a long time. */
    static class BusyException extends UploadException {
        private static final long serialVersionUID = 1;

        BusyException() {
            super(503, "server", "Another request is working on this file");
        }
    }

    /** Lets one thread at a time work on a path. Other paths never wait for it. */
    private static final class PathLock implements AutoCloseable {
        private static final Map<Path, Thread> LOCKED = new HashMap<>();

        private final Path path;

        private PathLock(Path path) {
            this.path = path;
        }

        static PathLock acquire(Path path) {
            long deadline = System.nanoTime() + MAX_WAIT.toNanos();
            synchronized (LOCKED) {
                if (LOCKED.get(path) == Thread.currentThread()) {
                    throw new IllegalStateException("onComplete cannot delete its own file. Move the content instead");
                }
                while (LOCKED.containsKey(path)) {
                    waitForRelease(deadline - System.nanoTime());
                }
                LOCKED.put(path, Thread.currentThread());
            }
            return new PathLock(path);
        }

        private static void waitForRelease(long nanos) {
            if (nanos <= 0) {
                throw new BusyException();
            }
            try {
                TimeUnit.NANOSECONDS.timedWait(LOCKED, nanos);
            } catch (InterruptedException interrupted) {
                Thread.currentThread().interrupt();
                throw new BusyException();
            }
        }

        @Override
        public void close() {
            synchronized (LOCKED) {
                LOCKED.remove(path);
                LOCKED.notifyAll();
            }
        }
    }
}
