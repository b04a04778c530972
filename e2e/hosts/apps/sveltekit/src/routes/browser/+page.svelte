<script>
import { onMount } from "svelte";
import { reportChecks } from "../../checks.mjs";

onMount(reportChecks);
</script>
