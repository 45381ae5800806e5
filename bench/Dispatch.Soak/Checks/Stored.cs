using System.Data;
using System.Text.Json;
using Npgsql;

namespace Dispatch.Soak;

public sealed record Change(string Field, string? Before, string? After);

public sealed record Entry(long Id, string Row, string Access, string Actor, string[] Trail, Change[] Changes);

/// <summary>The tables as plain SQL sees them, less the seed. A row goes by a name such as <c>Delivery 101</c>, and its values are text.</summary>
public sealed record Stored(IReadOnlyList<Entry> History, IReadOnlyDictionary<string, Dictionary<string, string?>> Rows)
{
    private const string HistorySql = """
        SELECT json_build_object('Id', "Id", 'Row', "RowType" || ' ' || ("RowKey"::json ->> 0), 'Access', "Access",
            'Actor', concat("ActorUser", '/', "ActorProfile", "SystemReason"), 'Trail', "Trail"::json, 'Changes', "Changes"::json)::text
        FROM "BehalfHistory"
        WHERE ("RowType", "RowKey") NOT IN (SELECT "RowType", "RowKey" FROM "BehalfHistory" WHERE "Access" = 'create' AND "SystemReason" IS NOT NULL)
        ORDER BY "Id"
        """;

    private static readonly string RowsSql = $"""
        SELECT json_build_object('Row', 'Delivery ' || "Id", 'FirmId', "FirmId"::text, 'DriverId', "DriverId"::text, 'Destination', "Destination",
            'Address.Street', "Address_Street", 'Address.City', "Address_City", 'Route', "Route", 'Cost', "Cost"::text,
            'Status', (ARRAY['Open', 'Delivered'])["Status" + 1], 'NextStep', "NextStep"::text, 'UpdatedById', "UpdatedById"::text)::text
        FROM "Deliveries" WHERE "FirmId" >= {Staff.FirstFirm}
        UNION ALL
        SELECT json_build_object('Row', 'Note ' || n."Id", 'DeliveryId', "DeliveryId"::text, 'Text', "Text", 'Author', "Author")::text
        FROM "Notes" n JOIN "Deliveries" d ON d."Id" = "DeliveryId" WHERE "FirmId" >= {Staff.FirstFirm}
        """;

    public static async Task<Stored> ReadAsync(NpgsqlDataSource database)
    {
        await using NpgsqlConnection connection = await database.OpenConnectionAsync();

        // A request that its client abandoned may still be writing, so both tables are read as of one moment.
        await using NpgsqlTransaction snapshot = await connection.BeginTransactionAsync(IsolationLevel.RepeatableRead);
        return await ReadAsync(connection);
    }

    public static async Task<Stored> ReadAsync(NpgsqlConnection connection) =>
        new(await ListAsync<Entry>(connection, HistorySql), (await ListAsync<Dictionary<string, string?>>(connection, RowsSql)).ToDictionary(row => row["Row"]!));

    private static async Task<List<T>> ListAsync<T>(NpgsqlConnection connection, string sql)
    {
        await using var command = new NpgsqlCommand(sql, connection);
        await using NpgsqlDataReader reader = await command.ExecuteReaderAsync();
        List<T> items = [];
        while (await reader.ReadAsync())
        {
            items.Add(JsonSerializer.Deserialize<T>(reader.GetString(0))!);
        }

        return items;
    }
}
