"""RelWalk and RelHITS (Geerts, Mannila and Terzi 2004)."""
