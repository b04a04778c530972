import { RestClient, type RestClientConfig } from "restface";
import { Collection, Member } from "./resource.js";
import {
  AlbumInterface,
  type AlbumsInterface,
  albums,
  type CommentInterface,
  type CommentsInterface,
  comments,
  type PhotoInterface,
  type PhotosInterface,
  PostInterface,
  type PostsInterface,
  photos,
  posts,
  UserInterface,
  type UsersInterface,
  users,
} from "./resources.js";
import { TodoInterface, TodosInterface } from "./todos.js";

/** Each method counts its arguments, so that `todos(undefined)` is an error and never means "all todos". */
export class JsonPlaceholderClient extends RestClient {
  constructor(config?: Partial<RestClientConfig>) {
    super({ baseUrl: "https://jsonplaceholder.typicode.com" }, config);
  }

  todos(): TodosInterface;
  todos(id: number): TodoInterface;
  todos(...id: [] | [number]): TodosInterface | TodoInterface {
    return id.length ? new TodoInterface(this, ...id) : new TodosInterface(this);
  }

  posts(): PostsInterface;
  posts(id: number): PostInterface;
  posts(...id: [] | [number]): PostsInterface | PostInterface {
    return id.length ? new PostInterface(this, posts, ...id) : new Collection(this, posts);
  }

  comments(): CommentsInterface;
  comments(id: number): CommentInterface;
  comments(...id: [] | [number]): CommentsInterface | CommentInterface {
    return id.length ? new Member(this, comments, ...id) : new Collection(this, comments);
  }

  albums(): AlbumsInterface;
  albums(id: number): AlbumInterface;
  albums(...id: [] | [number]): AlbumsInterface | AlbumInterface {
    return id.length ? new AlbumInterface(this, albums, ...id) : new Collection(this, albums);
  }

  photos(): PhotosInterface;
  photos(id: number): PhotoInterface;
  photos(...id: [] | [number]): PhotosInterface | PhotoInterface {
    return id.length ? new Member(this, photos, ...id) : new Collection(this, photos);
  }

  users(): UsersInterface;
  users(id: number): UserInterface;
  users(...id: [] | [number]): UsersInterface | UserInterface {
    return id.length ? new UserInterface(this, users, ...id) : new Collection(this, users);
  }
}
