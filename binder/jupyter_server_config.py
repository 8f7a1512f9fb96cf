# An upload is one message to the server, which takes 10 MiB by default. The course reads files of 200 MB.
c.ServerApp.tornado_settings.update({"websocket_max_message_size": 256 * 2**20})  # noqa: F821
