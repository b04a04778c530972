"use client";
import { useEffect } from "react";
import { reportChecks } from "../../checks.mjs";

export default function Page() {
  useEffect(() => void reportChecks(), []);
  return null;
}
