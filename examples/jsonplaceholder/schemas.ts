import * as z from "zod";

// Loose objects keep the fields that this SDK does not know, so that read, change, write loses nothing.

export const NewTodo = z.looseObject({ userId: z.number(), title: z.string(), completed: z.boolean() });
export const Todo = NewTodo.extend({ id: z.number() });
export type NewTodo = z.infer<typeof NewTodo>;
export type Todo = z.infer<typeof Todo>;

export const NewPost = z.looseObject({ userId: z.number(), title: z.string(), body: z.string() });
export const Post = NewPost.extend({ id: z.number() });
export type NewPost = z.infer<typeof NewPost>;
export type Post = z.infer<typeof Post>;

export const NewComment = z.looseObject({ postId: z.number(), name: z.string(), email: z.string(), body: z.string() });
export const Comment = NewComment.extend({ id: z.number() });
export type NewComment = z.infer<typeof NewComment>;
export type Comment = z.infer<typeof Comment>;

export const NewAlbum = z.looseObject({ userId: z.number(), title: z.string() });
export const Album = NewAlbum.extend({ id: z.number() });
export type NewAlbum = z.infer<typeof NewAlbum>;
export type Album = z.infer<typeof Album>;

export const NewPhoto = z.looseObject({
  albumId: z.number(),
  title: z.string(),
  url: z.string(),
  thumbnailUrl: z.string(),
});
export const Photo = NewPhoto.extend({ id: z.number() });
export type NewPhoto = z.infer<typeof NewPhoto>;
export type Photo = z.infer<typeof Photo>;

export const NewUser = z.looseObject({
  name: z.string(),
  username: z.string(),
  email: z.string(),
  phone: z.string().optional(),
  website: z.string().optional(),
  address: z
    .looseObject({
      street: z.string(),
      suite: z.string(),
      city: z.string(),
      zipcode: z.string(),
      geo: z.looseObject({ lat: z.string(), lng: z.string() }),
    })
    .optional(),
  company: z.looseObject({ name: z.string(), catchPhrase: z.string(), bs: z.string() }).optional(),
});
export const User = NewUser.extend({ id: z.number() });
export type NewUser = z.infer<typeof NewUser>;
export type User = z.infer<typeof User>;
