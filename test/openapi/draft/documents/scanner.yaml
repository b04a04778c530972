swagger: "2.0"
info: { title: Scanner, version: "1" }
basePath: /api
paths:
  /v1/{tray}/scans:
    post:
      operationId: scan
      consumes: [multipart/form-data]
      produces: [application/json, image/png]
      parameters:
        - { name: tray, in: path, required: true, type: string, pattern: "floors/[^/]+/trays/[^/]+" }
        - { name: X-Copies, in: header, type: integer }
        - { name: overlay, in: formData, type: file }
        - { name: pages, in: formData, type: array, items: { type: integer } }
      responses:
        "201": { description: The scan, schema: { $ref: "#/definitions/Scan" } }
        "409": { description: The tray is empty }
definitions:
  Scan:
    type: object
    required: [bytes]
    properties: { bytes: { type: integer, format: int64 } }
