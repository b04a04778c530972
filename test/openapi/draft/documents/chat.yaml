openapi: 3.0.4
info: { title: Chat, version: "1" }
servers: [{ url: "https://chat.example.com" }]
paths:
  /replies:
    post:
      operationId: createReply
      requestBody:
        required: true
        content:
          application/json:
            schema: { required: [prompt], properties: { prompt: { type: string }, stream: { type: boolean } } }
      responses:
        "200":
          description: The reply
          content:
            application/json: { schema: { required: [text], properties: { text: { type: string } } } }
            text/event-stream: { schema: { required: [delta], properties: { delta: { type: string } } } }
