import type { Job } from "./job.js";

/** An open connection, as its pool sees it. */
export interface Connection {
  /** How often the pool's clock has ticked since the connection took its latest job. */
  ticks: number;
  /** False once it will take no more jobs. */
  readonly isUsable: boolean;
  /** Whether an answer on it has begun that is read as a stream. */
  readonly carriesStream: boolean;
  /** Whether it can take this job beside those that it has. */
  canAdd(job: Job): boolean;
  send(job: Job): void;
  destroy(): void;
}

/** What a connection tells its pool. */
export interface ConnectionOwner {
  /** A job has left the connection. */
  onRoom(connection: Connection, isIdle: boolean): void;
  /** The connection takes no more jobs, and closes once those that it has are done. It may say so more than once. */
  onRetired(connection: Connection): void;
}
