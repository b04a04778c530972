export interface CreateReplyBody {
  prompt: string;
  stream?: boolean | undefined;
}

export interface CreateReplyEvent {
  delta: string;
}

export interface CreateReplyResponse {
  text: string;
}
