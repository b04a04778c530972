import { Component, provideZoneChangeDetection } from "@angular/core";
import { bootstrapApplication } from "@angular/platform-browser";
import { TodoClient } from "todo-sdk";
// @ts-expect-error It has no types.
import { checks, origin, reportChecks } from "../checks.mjs";

@Component({ selector: "app-root", template: "{{ title }}" })
class Root {
  title = "";

  async ngOnInit(): Promise<void> {
    this.title = (await new TodoClient({ baseUrl: origin }).todos().get(1).fetchValue()).title;
    reportChecks();
  }
}

async function showsTodo(): Promise<void> {
  if (!document.body.textContent?.includes("Tâche 1")) throw new Error("the call has left Angular's zone");
}

checks.push(["the view shows what a call got", showsTodo]);
bootstrapApplication(Root, { providers: [provideZoneChangeDetection()] });
