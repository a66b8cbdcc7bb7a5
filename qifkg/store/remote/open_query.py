"""Send a query that needs no credentials, with SPARQLWrapper.

SPARQLWrapper follows redirects. So if an address starts to redirect after it has answered, the new
one gets an empty GET. That answer is dropped, and the redirect is reported as an error.
"""

import ast
from contextlib import closing
from email.message import Message
from urllib.error import HTTPError

from SPARQLWrapper import POST, SELECT, SPARQLExceptions, SPARQLWrapper

from qifkg.store.remote.reply import AGENT, Reply

_STATUS = {
    SPARQLExceptions.QueryBadFormed: 400,
    SPARQLExceptions.Unauthorized: 401,
    SPARQLExceptions.EndPointNotFound: 404,
    SPARQLExceptions.URITooLong: 414,
}


def ask(url: str, text: str, accept: str, timeout: int) -> Reply:
    """The reply, whatever its status. One that came by a redirect is given as that redirect."""
    client = SPARQLWrapper(url, agent=AGENT)
    client.setMethod(POST)
    client.setTimeout(timeout)
    client.setOnlyConneg(True)
    client.addCustomHttpHeader("Accept", accept)
    client.setQuery(text)
    # Its guess takes a query for an update if a comment says "add" or "delete".
    client.queryType = SELECT
    try:
        response = client.query().response
    except HTTPError as error:
        response = error  # type: ignore[assignment]
    except SPARQLExceptions.SPARQLWrapperException as error:
        # Its message ends in the body, as Python writes bytes.
        body = str(error).partition("Response:\n")[2]
        return Reply(_STATUS.get(type(error), 500), Message(), ast.literal_eval(body or "b''"))
    with closing(response):
        if response.url != url:
            moved = Message()
            moved["Location"] = response.url
            return Reply(302, moved, b"")
        return Reply(response.status, response.headers, response.read())
