"""What holds for every request and response: guards, login, media types and the access log."""
