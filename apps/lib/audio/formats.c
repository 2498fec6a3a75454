#include "apps/lib/audio/formats.h"

#include <sndfile.h>
#include <string.h>
#include <strings.h>

const stored_encoding stored_encodings[AUDIO_ENCODINGS] = {
    [AUDIO_S16] = {"s16", 2, TD_S16, WAVE_PCM, SF_FORMAT_PCM_16},
    [AUDIO_F32] = {"f32", 4, TD_F32, WAVE_FLOAT, SF_FORMAT_FLOAT},
    [AUDIO_U8] = {"u8", 1, TD_S16, WAVE_PCM, SF_FORMAT_PCM_U8},
    [AUDIO_ULAW] = {"ulaw", 1, TD_ULAW, WAVE_ULAW, SF_FORMAT_ULAW},
    [AUDIO_ALAW] = {"alaw", 1, TD_ALAW, WAVE_ALAW, SF_FORMAT_ALAW},
    [AUDIO_S24] = {"s24", 3, TD_F32, WAVE_PCM, SF_FORMAT_PCM_24},
    [AUDIO_S32] = {"s32", 4, TD_F32, WAVE_PCM, SF_FORMAT_PCM_32},
};

const char *audio_encoding_name(size_t index)
{
    return index + 1 < AUDIO_ENCODINGS ? stored_encodings[index + 1].name : NULL;
}

static const file_format file_formats[] = {
    {"wav", .sndfile = SF_FORMAT_WAV},
    {"rf64", .sndfile = SF_FORMAT_RF64},
    {"w64", .sndfile = SF_FORMAT_W64},
    {"aif", .sndfile = SF_FORMAT_AIFF},
    {"aiff", .sndfile = SF_FORMAT_AIFF},
    {"au", .sndfile = SF_FORMAT_AU},
    {"caf", .sndfile = SF_FORMAT_CAF},
    {"flac", .sndfile = SF_FORMAT_FLAC},
    {"ogg", .sndfile = SF_FORMAT_OGG | SF_FORMAT_VORBIS},
    {"oga", .sndfile = SF_FORMAT_OGG | SF_FORMAT_VORBIS},
    {"opus", .sndfile = SF_FORMAT_OGG | SF_FORMAT_OPUS},
    {"mp3", .sndfile = SF_FORMAT_MPEG | SF_FORMAT_MPEG_LAYER_III},
    /* Without a header, as sox names them. */
    {"raw", .headerless = true},
    {"pcm", .headerless = true},
    {"s16", .headerless = true, .encoding = AUDIO_S16},
    {"f32", .headerless = true, .encoding = AUDIO_F32},
    {"u8", .headerless = true, .encoding = AUDIO_U8},
    {"ul", .headerless = true, .encoding = AUDIO_ULAW},
    {"al", .headerless = true, .encoding = AUDIO_ALAW},
    {"vox", .headerless = true, .sndfile = SF_FORMAT_RAW | SF_FORMAT_VOX_ADPCM},
    /* And as Asterisk and FreeSWITCH do. */
    {"gsm", .headerless = true, .rate_hz = 8000, .sndfile = SF_FORMAT_RAW | SF_FORMAT_GSM610},
    {"ulaw", .headerless = true, .rate_hz = 8000, .encoding = AUDIO_ULAW},
    {"alaw", .headerless = true, .rate_hz = 8000, .encoding = AUDIO_ALAW},
    {"mulaw", .headerless = true, .rate_hz = 8000, .encoding = AUDIO_ULAW},
    {"pcmu", .headerless = true, .rate_hz = 8000, .encoding = AUDIO_ULAW},
    {"mu", .headerless = true, .rate_hz = 8000, .encoding = AUDIO_ULAW},
    {"ulw", .headerless = true, .rate_hz = 8000, .encoding = AUDIO_ULAW},
    {"pcma", .headerless = true, .rate_hz = 8000, .encoding = AUDIO_ALAW},
    {"alw", .headerless = true, .rate_hz = 8000, .encoding = AUDIO_ALAW},
    {"slin", .headerless = true, .rate_hz = 8000, .encoding = AUDIO_S16},
    {"sln", .headerless = true, .rate_hz = 8000, .encoding = AUDIO_S16},
    {"sln12", .headerless = true, .rate_hz = 12000, .encoding = AUDIO_S16},
    {"sln16", .headerless = true, .rate_hz = 16000, .encoding = AUDIO_S16},
    {"sln24", .headerless = true, .rate_hz = 24000, .encoding = AUDIO_S16},
    {"sln32", .headerless = true, .rate_hz = 32000, .encoding = AUDIO_S16},
    {"sln44", .headerless = true, .rate_hz = 44100, .encoding = AUDIO_S16},
    {"sln48", .headerless = true, .rate_hz = 48000, .encoding = AUDIO_S16},
    {"sln96", .headerless = true, .rate_hz = 96000, .encoding = AUDIO_S16},
    {"sln192", .headerless = true, .rate_hz = 192000, .encoding = AUDIO_S16},
};

const char *path_extension(const char *path)
{
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    const char *dot = strrchr(name, '.');
    return dot && dot != name ? dot + 1 : "";
}

const file_format *file_format_find(const char *extension)
{
    for (size_t i = 0; i < sizeof file_formats / sizeof *file_formats; i++)
        if (strcasecmp(file_formats[i].extension, extension) == 0)
            return &file_formats[i];
    return NULL;
}

audio_spec spec_completed(audio_spec spec, const file_format *format)
{
    if (!spec.rate_hz)
        spec.rate_hz = format && format->rate_hz ? format->rate_hz : 8000;
    if (!spec.encoding)
        spec.encoding = format && format->encoding ? format->encoding : AUDIO_S16;
    if (!spec.channels)
        spec.channels = 1;
    return spec;
}

const foreign_format *foreign_format_find(const char *extension)
{
    static const struct {
        const char *extension;
        foreign_format format;
    } rows[] = {
        {"g722", {"G.722", .demuxer = "g722"}},
        {"722", {"G.722", .demuxer = "g722"}},
        {"g723", {"G.723.1", .demuxer = "g723_1"}},
        {"g729", {"G.729", .demuxer = "g729"}},
        {"g726", {"G.726", "g726", 4}},
        {"g726-16", {"G.726", "g726", 2}},
        {"g726-24", {"G.726", "g726", 3}},
        {"g726-32", {"G.726", "g726", 4}},
        {"g726-40", {"G.726", "g726", 5}},
        {"g726le", {"G.726", "g726", 4}},
    };
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++)
        if (strcasecmp(rows[i].extension, extension) == 0)
            return &rows[i].format;
    return NULL;
}

const foreign_format *foreign_wave_find(uint16_t tag)
{
    static const struct {
        uint16_t tag;
        foreign_format format;
    } rows[] = {
        {0x028f, {"G.722 in WAV", .demuxer = "wav"}},
        {0x0045, {"G.726 in WAV", .demuxer = "wav"}},
        {0x0064, {"G.726 in WAV", .demuxer = "wav"}},
        {0x2222, {"G.729 in WAV", .demuxer = "wav"}},
        {0x0042, {"G.723.1 in WAV", .demuxer = "wav"}},
        {0x0057, {"AMR in WAV", .demuxer = "wav"}},
    };
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++)
        if (rows[i].tag == tag)
            return &rows[i].format;
    return NULL;
}

bool is_recording_name(const char *path)
{
    static const char *const others[] = {"m4a",   "mp4",  "3gp",    "3ga", "aac", "amr",
                                         "awb",   "webm", "mka",    "wma", "wv",  "spx",
                                         "wav49", "pcap", "pcapng", "cap"};
    const char *extension = path_extension(path);
    for (size_t i = 0; i < sizeof others / sizeof *others; i++)
        if (strcasecmp(others[i], extension) == 0)
            return true;
    return file_format_find(extension) || foreign_format_find(extension);
}

/* The first that fits counts. */
static const signature signatures[] = {
    {28, "\177FLAC", {"FLAC in Ogg", .demuxer = "ogg"}},
    {28, "Speex   ", {"Speex", .demuxer = "ogg"}},
    {0, .bytes = "fLaC"},
    {0, .bytes = "OggS"},
    {0, .bytes = "ID3\2"},
    {0, .bytes = "ID3\3"},
    {0, .bytes = "ID3\4"},
    {0, .bytes = ".snd"},
    {0, .bytes = "FORM"},
    {0, .bytes = "caff"},
    {0, .bytes = "RIFX"},
    {4, "ftyp", {"M4A/MP4", .demuxer = "mov"}},
    {0, "\x1a\x45\xdf\xa3", {"WebM/Matroska", .demuxer = "matroska"}},
    {0, "#!AMR", {"AMR", .demuxer = "amr"}},
    {0, "\x30\x26\xb2\x75", {"WMA", .demuxer = "asf"}},
    {8, "AVI ", {"AVI", .demuxer = "avi"}},
    {0, "wvpk", {"WavPack", .demuxer = "wv"}},
};

const signature *signature_find(const uint8_t start[SIGNATURE_BYTES], bool maybe_raw)
{
    static const signature bare_aac = {.foreign = {"AAC", .demuxer = "aac"}};
    for (size_t i = 0; i < sizeof signatures / sizeof *signatures; i++)
        if (!memcmp(start + signatures[i].at, signatures[i].bytes, strlen(signatures[i].bytes)))
            return &signatures[i];
    /* Its 14 bits are too few to overrule the user. */
    return !maybe_raw && start[0] == 0xff && (start[1] & 0xf6) == 0xf0 ? &bare_aac : NULL;
}

const char *unreadable_kind(const uint8_t start[SIGNATURE_BYTES], const char *extension)
{
    static const char *const codecs[] = {"ilbc",   "lbc",     "g719", "g728",
                                         "siren7", "siren14", "silk"};
    static const struct {
        const char *bytes, *kind;
    } containers[] = {
        {"\x1f\x8b\x08", "compressed by gzip: unpack it first"},
        {"\x28\xb5\x2f\xfd", "compressed by zstd: unpack it first"},
        {"\3757zXZ", "compressed by xz: unpack it first"},
        {"PK\3\4", "a ZIP archive: unpack it first"},
        {"GMBU", "a capture by Network Monitor: convert it to pcapng with editcap"},
        {"#!rtpplay", "in rtpdump's format, which cannot be read"},
    };
    for (size_t i = 0; i < sizeof containers / sizeof *containers; i++)
        if (!memcmp(start, containers[i].bytes, strlen(containers[i].bytes)))
            return containers[i].kind;
    for (size_t i = 0; i < sizeof codecs / sizeof *codecs; i++)
        if (strcasecmp(extension, codecs[i]) == 0 && !signature_find(start, true))
            return "in a codec that cannot be read: convert it to WAV first";
    return NULL;
}

bool capture_has_signature(const uint8_t start[SIGNATURE_BYTES])
{
    /* pcap in microseconds, in nanoseconds and as patched Linuxes wrote it; each in either order.
     */
    static const uint32_t pcap[] = {0xa1b2c3d4, 0xa1b23c4d, 0xa1b2cd34};
    uint32_t first;
    memcpy(&first, start, sizeof first);
    for (size_t i = 0; i < sizeof pcap / sizeof *pcap; i++)
        if (first == pcap[i] || first == __builtin_bswap32(pcap[i]))
            return true;
    return !memcmp(start, "\n\r\r\n", 4) &&
           (!memcmp(start + 8, "\x4d\x3c\x2b\x1a", 4) || !memcmp(start + 8, "\x1a\x2b\x3c\x4d", 4));
}
