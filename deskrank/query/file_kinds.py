"""Kinds of file, by the names that people have for them."""

_EXTENSIONS = {
    "pdf": "pdf",
    "word": "doc docx docm dot dotx dotm odt ott fodt rtf pages",
    "spreadsheet": "xls xlsx xlsm xlsb xlt xltx xltm ods ots fods csv tsv numbers",
    "presentation": "ppt pptx pptm pps ppsx pot potx odp otp fodp",
    "email": "eml emlx msg mbox mbx",
    "note": "md markdown mdown mkd mdx org enex canvas",
    "text": "txt text log rst rest tex ltx latex",
    "web": "html htm xhtml shtml mhtml mht webarchive",
    "ebook": "epub fb2 mobi azw3 djvu",
    "image": "avif bmp cr2 cr3 dng gif heic heif jpeg jpg jxl nef png psd svg tif tiff webp",
    "audio": "aac aiff flac m4a m4b mid mp3 oga ogg opus wav wma",
    "video": "3gp avi flv m4v mkv mov mp4 mpeg mpg ogv webm wmv",
    "archive": "7z jar rar tar tbz2 tgz txz zip",
    "code": "bash bat c cc clj cpp cs css cxx dart el erl ex go h hpp hs ipynb java jl js jsx kt lisp lua m "
    "mjs ml php pl ps1 py r rb rs scala sh sql svelte swift ts tsx vue zig zsh",
    "database": "db sqlite sqlite3",
}
KINDS = {kind: tuple(extensions.split()) for kind, extensions in _EXTENSIONS.items()}
"""Each kind's extensions. No extension has two kinds."""

_OTHER_NAMES = {
    "spreadsheet": "excel sheet",
    "presentation": "powerpoint slide deck",
    "email": "mail e-mail",
    "note": "markdown",
    "web": "webpage html",
    "ebook": "book e-book",
    "image": "picture photo",
    "audio": "music sound",
    "video": "movie film",
}
_KIND_BY_NAME = {name: kind for kind in KINDS for name in (kind, *_OTHER_NAMES.get(kind, "").split())}


def kind_named(name: str) -> str | None:
    """Returns the kind that goes by this name, in the singular or the plural."""
    name = name.casefold()
    return _KIND_BY_NAME.get(name) or _KIND_BY_NAME.get(name.removesuffix("s"))
