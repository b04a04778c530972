// Takes the place of todo.ts in the SDK for the app that has no zod.
import { array, number, object, string } from "valibot";

export const Todo = object({ id: number(), title: string() });
export const Todos = array(Todo);
