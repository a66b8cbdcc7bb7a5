"""The HTTP server. No request touches the index in this process: workers do, under limits.

To add a route:

1. Write a module-level function `f(index, folder, *arguments)`. Its arguments and its result are
   pickled, so it reads an answer to the end before it returns. Keep it in a module that does not
   import Starlette, which workers then need not load.
2. Write an `async` handler that calls `await responses.work(request, f, *arguments)` and answers
   with `responses.page(request, "name.html", ...)`; templates extend `pages/templates/base.html`.
3. List it in `application.ROUTES`, which puts it behind every guard, and in the docs.

A page needs no handler of its own: its job returns a `View`, and is listed in `pages.routes.PAGES`.

A `QifkgError` raised by either function becomes an error page with a fitting status. The
Content-Security-Policy allows no inline script or style: they go in `pages/static/`.
"""
