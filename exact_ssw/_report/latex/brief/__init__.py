"""One or two pages on any result, for a supplement.

A result only says what it has to say, as a ``Brief``. One function sets all of them.

page            the ``Brief``, and how it is set and kept within two pages
claims          what each kind of certificate says
results         what the results say that have no certificate, or more than it holds
witnesses       a witness in short
links           the table of links, with their decimals as typed
figures         the drawing of a network and the curve N(p), with no package
"""
