using System.Data.Common;
using System.Globalization;

namespace Behalf.Hangfire.EntityFrameworkCore.Table;

/// <summary>
/// One process's hold on the free rows with ids from <paramref name="First"/> to <paramref name="Last"/>.
/// </summary>
internal sealed record Claim(long First, long Last)
{
    public Guid Token { get; } = Guid.NewGuid();
}

/// <summary>How many jobs wait, and since when the oldest has.</summary>
internal sealed record Backlog(long Count, DateTime? Oldest);

/// <summary>
/// The statements that move jobs out of the outbox. They go straight to the driver, so that polling fills no log, and
/// no query filter or interceptor of the app's sees a stamp. A range of ids takes the place of each database's own
/// LIMIT.
/// </summary>
internal sealed class OutboxRows(OutboxTable table, OutboxSource source) : IAsyncDisposable
{
    private readonly string _id = table.Column(nameof(OutboxRecord.Id));
    private readonly string _heldBy = table.Column(nameof(OutboxRecord.HeldBy));
    private readonly string _heldUntil = table.Column(nameof(OutboxRecord.HeldUntil));

    public Task<Backlog> MeasureAsync() => RunAsync(async sql =>
    {
        string query = $"SELECT COUNT(*), MIN({table.Column(nameof(OutboxRecord.CreatedAt))}) FROM {table.Name}";
        List<Backlog> rows = await sql.ReadAsync(query, row => new Backlog(Number(row, 0)!.Value, Time(row, 1)))
            .ConfigureAwait(false);
        return rows[0];
    });

    /// <summary>The lowest id above <paramref name="after"/> that nobody holds.</summary>
    public Task<long?> FirstFreeAsync(long after) => RunAsync(async sql =>
    {
        string query = $"SELECT MIN({_id}) FROM {table.Name} WHERE {_id} > {sql.Id(after)} AND {IsFree(sql)}";
        return (await sql.ReadAsync(query, row => Number(row, 0)).ConfigureAwait(false))[0];
    });

    /// <summary>Takes the free rows in the claim's range, and returns them.</summary>
    public Task<List<OutboxRecord>> TakeAsync(Claim claim, DateTime until) => InTransactionAsync(async sql =>
    {
        await sql.ExecuteAsync(
            $"UPDATE {table.Name} SET {_heldBy} = {sql.Token(claim)}, {_heldUntil} = {sql.Time(until)} "
            + $"WHERE {InRange(sql, claim)} AND {IsFree(sql)}").ConfigureAwait(false);
        string columns = string.Join(", ", JobColumns.Select(table.Column));
        return await sql.ReadAsync(
            $"SELECT {columns} FROM {table.Name} WHERE {IsHeld(sql, claim)} ORDER BY {_id}", ReadJob)
            .ConfigureAwait(false);
    });

    /// <summary>Moves the end of a claim, or frees its rows with null. Returns how many rows it still had.</summary>
    public Task<int> HoldAsync(Claim claim, DateTime? until) => InTransactionAsync(sql =>
        sql.ExecuteAsync($"UPDATE {table.Name} SET {_heldUntil} = {sql.Time(until)} WHERE {IsHeld(sql, claim)}"));

    /// <summary>Counts a failure, and takes the row out of its claim until it may be tried again.</summary>
    public Task PostponeAsync(OutboxRecord job, Claim claim, DateTime until) => RunAsync(sql =>
    {
        string failures = table.Column(nameof(OutboxRecord.Failures));
        return sql.ExecuteAsync(
            $"UPDATE {table.Name} SET {failures} = {failures} + 1, {_heldBy} = NULL, {_heldUntil} = {sql.Time(until)} "
            + $"WHERE {_id} = {sql.Id(job.Id)} AND {_heldBy} = {sql.Token(claim)}");
    });

    public Task DeleteAsync(OutboxRecord job) =>
        RunAsync(sql => sql.ExecuteAsync($"DELETE FROM {table.Name} WHERE {_id} = {sql.Id(job.Id)}"));

    public ValueTask DisposeAsync() => source.DisposeAsync();

    private static string[] JobColumns =>
    [
        nameof(OutboxRecord.Id), nameof(OutboxRecord.Invocation), nameof(OutboxRecord.Stamp),
        nameof(OutboxRecord.Culture), nameof(OutboxRecord.UICulture), nameof(OutboxRecord.RunAt),
        nameof(OutboxRecord.Failures),
    ];

    private static OutboxRecord ReadJob(DbDataReader row) => new()
    {
        Id = Number(row, 0)!.Value,
        Invocation = row.GetString(1),
        Stamp = row.IsDBNull(2) ? null : row.GetString(2),
        Culture = row.GetString(3),
        UICulture = row.GetString(4),
        RunAt = Time(row, 5),
        Failures = (int)Number(row, 6)!.Value,
    };

    private static long? Number(DbDataReader row, int column) =>
        row.IsDBNull(column) ? null : Convert.ToInt64(row.GetValue(column), CultureInfo.InvariantCulture);

    // Most databases forget that a time is UTC.
    private static DateTime? Time(DbDataReader row, int column)
    {
        if (row.IsDBNull(column))
        {
            return null;
        }

        DateTime time = row.GetDateTime(column);
        return time.Kind == DateTimeKind.Local ? time.ToUniversalTime() : DateTime.SpecifyKind(time, DateTimeKind.Utc);
    }

    private string IsFree(OutboxCommand sql) =>
        $"({_heldUntil} IS NULL OR {_heldUntil} <= {sql.Time(DateTime.UtcNow)})";

    private string InRange(OutboxCommand sql, Claim claim) =>
        $"{_id} BETWEEN {sql.Id(claim.First)} AND {sql.Id(claim.Last)}";

    private string IsHeld(OutboxCommand sql, Claim claim) =>
        $"{InRange(sql, claim)} AND {_heldBy} = {sql.Token(claim)}";

    /// <summary>
    /// For a write to a range. At MariaDB's default level it would wait for the jobs of every open transaction.
    /// </summary>
    private Task<T> InTransactionAsync<T>(Func<OutboxCommand, Task<T>> work) => RunAsync(async sql =>
    {
        using DbTransaction transaction = await sql.BeginAsync().ConfigureAwait(false);
        T result = await work(sql).ConfigureAwait(false);
        await transaction.CommitAsync().ConfigureAwait(false);
        return result;
    });

    /// <summary>No connection is held between statements, since Hangfire may need one from the same pool.</summary>
    private async Task<T> RunAsync<T>(Func<OutboxCommand, Task<T>> work)
    {
        DbConnection connection = await source.OpenAsync().ConfigureAwait(false);
        try
        {
            using var sql = new OutboxCommand(table, connection);
            return await work(sql).ConfigureAwait(false);
        }
        finally
        {
            await source.CloseAsync().ConfigureAwait(false);
        }
    }
}
