"""The web pages. Only `routes`, `forms` and `memory` import Starlette; the rest runs in workers."""
