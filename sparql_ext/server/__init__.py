"""`rhodf serve`: a SPARQL endpoint and a page to explore it.

Oxigraph cannot cancel a query. So the store lives in a second process, the engine, which the web
server kills and starts again when a request will not stop. The store is on disk and survives that.
"""
