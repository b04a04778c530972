import { Collection, Member, resource } from "./resource.js";
import { Album, Comment, NewAlbum, NewComment, NewPhoto, NewPost, NewUser, Photo, Post, User } from "./schemas.js";
import { TodosInterface } from "./todos.js";

export const posts = resource("posts", Post, NewPost);
export const comments = resource("comments", Comment, NewComment);
export const albums = resource("albums", Album, NewAlbum);
export const photos = resource("photos", Photo, NewPhoto);
export const users = resource("users", User, NewUser);

export type PostsInterface = Collection<Post, NewPost, "userId" | "title">;
export type CommentsInterface = Collection<Comment, NewComment, "postId" | "email">;
export type AlbumsInterface = Collection<Album, NewAlbum, "userId" | "title">;
export type PhotosInterface = Collection<Photo, NewPhoto, "albumId" | "title">;
export type UsersInterface = Collection<User, NewUser, "username" | "email">;

export type CommentInterface = Member<Comment, NewComment>;
export type PhotoInterface = Member<Photo, NewPhoto>;

export class PostInterface extends Member<Post, NewPost> {
  comments(): CommentsInterface {
    return new Collection(this, comments);
  }
}

export class AlbumInterface extends Member<Album, NewAlbum> {
  photos(): PhotosInterface {
    return new Collection(this, photos);
  }
}

export class UserInterface extends Member<User, NewUser> {
  todos(): TodosInterface {
    return new TodosInterface(this);
  }

  posts(): PostsInterface {
    return new Collection(this, posts);
  }

  albums(): AlbumsInterface {
    return new Collection(this, albums);
  }
}
