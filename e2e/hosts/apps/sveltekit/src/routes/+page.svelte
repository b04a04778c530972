<script>
export let data;
</script>

<h1>{data.title}</h1>
