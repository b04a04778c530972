import * as z from "zod";

export const Todo = z.object({ id: z.number(), title: z.string() });
export const Todos = z.array(Todo);
