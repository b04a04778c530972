openapi: 3.1.0
info: { title: Library, version: "1" }
servers: [{ url: "https://library.example.com/v1" }]
security: [{ token: [] }]
paths:
  /session:
    post:
      summary: Log in
      security: [{ login: [] }]
      responses: { "200": { description: A token } }
  /books:
    get:
      operationId: listBooks
      summary: List the books
      parameters:
        - { name: pageToken, in: query, schema: { type: string } }
        - { name: shelves, in: query, explode: false, schema: { type: array, items: { type: string } } }
      responses:
        "200":
          description: A page
          content:
            application/json:
              schema:
                required: [books]
                properties:
                  books: { type: array, items: { $ref: "#/components/schemas/Book" } }
                  nextPageToken: { type: string }
        "503": { $ref: "#/components/responses/Closed" }
  /books/{id}:
    parameters: [{ name: id, in: path, required: true, schema: { type: integer } }]
    patch:
      operationId: changeBook
      requestBody:
        required: true
        content:
          application/merge-patch+json: { schema: { $ref: "#/components/schemas/Book" } }
          application/json-patch+json: {}
      responses:
        "200":
          { description: The book, content: { application/json: { schema: { $ref: "#/components/schemas/Book" } } } }
        "503": { $ref: "#/components/responses/Closed" }
webhooks:
  lent:
    post:
      requestBody:
        content:
          application/json:
            schema:
              required: [event, book]
              properties: { event: { const: lent }, book: { $ref: "#/components/schemas/Book" } }
  lost:
    post:
      requestBody:
        content:
          application/json:
            schema: { required: [event], properties: { event: { const: lost }, fee: { type: number } } }
components:
  securitySchemes:
    login: { type: http, scheme: basic }
    token: { type: http, scheme: bearer }
  responses:
    Closed:
      description: The library is closed
      content: { application/problem+json: { schema: { properties: { opens: { type: string, format: date-time } } } } }
  schemas:
    Book:
      required: [id, title]
      properties:
        id: { type: integer, readOnly: true }
        title: { type: string, description: As on the title page. }
        binding: { type: string, enum: [cloth, paper] }
        sequel: { $ref: "#/components/schemas/Book" }
