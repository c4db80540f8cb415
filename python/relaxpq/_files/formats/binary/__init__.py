"""Binary formats. A reader takes the bytes, as an `Input`."""
