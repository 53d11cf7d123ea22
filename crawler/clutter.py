"""Lists the files that programs keep for themselves, as patterns in the syntax of .gitignore."""

import glob
import os

PATTERNS = (
    # Recycle bins
    *(
        "$RECYCLE.BIN/",
        "$Recycle.Bin/",
        "RECYCLER/",
        "System Volume Information/",
        r"\#recycle/",
        "@Recycle/",
    ),
    *(".Trash/", ".Trashes/", ".Trash-*/", "**/.local/share/Trash/"),
    # What Windows notes of a folder's look, and a user's registry, which it keeps locked
    *("[Dd]esktop.ini", "NTUSER.DAT*", "ntuser.*"),
    # The indexes of Thunderbird, Apple Mail, Dovecot and Evolution, which repeat the mail beside them
    *("*.msf", "*.mozmsgs/", "global-messages-db.sqlite", "Envelope Index", "**/Mail/V*/MailData/"),
    *("dovecot.index*", "dovecot.list.index*", "dovecot-uidlist", "*.ibex.index*", "*.ev-summary*"),
)

# An applications' folder is told by what is in it. So a backup's is too, and a "Library" of books is not.
_SIGNS = {
    "Library": (
        "Application Support",
        "Caches",
        "*Containers",
        "Cookies",
        "Keychains",
        "Logs",
        "Preferences",
    ),
    "AppData": ("Local", "LocalLow", "Roaming"),
    "snap": ("*/common", "*/current", "*/[0-9]*/"),
}
# The mail and the cloud drives inside each.
_USERS_OWN = {
    "Library": (
        "CloudStorage",
        "Mobile Documents",
        "Group Containers/*OneDrive*",
        "Mail",
        "Mail Downloads",
        "Containers/com.apple.mail/Data/Library/Mail Downloads",
        "Group Containers/*.Office/Outlook",
        "Application Support/MailMate/Messages",
        "Thunderbird/Profiles/*/*Mail",
    ),
    "AppData": (
        "Local/Microsoft/Outlook",
        "Local/Microsoft/Windows*Mail",
        "Local/Packages/*Thunderbird*/LocalCache/Roaming/Thunderbird/Profiles/*/*Mail",
        "Roaming/Thunderbird/Profiles/*/*Mail",
    ),
    "snap": (
        "thunderbird/common/*thunderbird/*/*Mail",
        *(f"*/*/{drive}*" for drive in ("Dropbox", "Google Drive", "Nextcloud", "OneDrive", "ownCloud")),
    ),
}


def application_patterns(folder: str) -> list[str]:
    """Returns patterns that leave only the user's files in an applications' folder, or none for another."""
    name = os.path.basename(folder)
    if not any(glob.glob(sign, root_dir=folder) for sign in _SIGNS.get(name, ())):
        return []
    paths = [path.split("/") for path in _USERS_OWN[name]]
    ways = [steps[: depth + 1] for steps in paths for depth in range(len(steps))]
    # Each folder on the way to the user's files is emptied, and then the next step is brought back.
    emptied = ["/".join(["", *way[:-1], "*"]) for way in ways]
    return list(dict.fromkeys([*emptied, *(f"!/{'/'.join(way)}/" for way in ways)]))
