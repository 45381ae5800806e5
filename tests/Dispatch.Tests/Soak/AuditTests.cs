using Dispatch.Soak;
using Npgsql;

namespace Dispatch.Tests;

/// <summary>A small soak must pass, and must notice each kind of damage that is then done to its database.</summary>
public sealed class AuditTests
{
    private const string FirstRow = """(SELECT min("Id") FROM "Deliveries" WHERE "FirmId" = 3)""";

    private static readonly (Fault Fault, string Sql)[] Damage =
    [
        (Fault.WrongCredit, """UPDATE "BehalfHistory" SET "ActorProfile" = 'firm-4' WHERE "ActorUser" = 'owner' AND "Trail" LIKE '%WorkOutCost%'"""),
        (Fault.WrongCredit, """UPDATE "BehalfHistory" SET "Trail" = '["job DeliveryJobs.PlanRoute"]' WHERE "Trail" LIKE '%PlanRoute"]'"""),
        (Fault.ChangeWithoutHistory, $"""UPDATE "Deliveries" SET "Cost" = "Cost" + 1 WHERE "Id" = {FirstRow}"""),
        (Fault.ChangeWithoutHistory, """DELETE FROM "BehalfHistory" WHERE "Trail" LIKE '%LookUpAddress"]'"""),
        (Fault.LostWrite, $"""DELETE FROM "BehalfHistory" WHERE "RowKey" = '["' || {FirstRow} || '"]'; DELETE FROM "Deliveries" WHERE "Id" = {FirstRow}"""),
        (Fault.WrongCredit, $"""UPDATE "Deliveries" SET "UpdatedById" = 1 WHERE "Id" = {FirstRow}"""),
        (Fault.UnfinishedChain, $"""UPDATE "Deliveries" SET "NextStep" = 2 WHERE "Id" = {FirstRow}"""),
        (Fault.ForeignData, $"""UPDATE "Deliveries" SET "FirmId" = 4 WHERE "Id" = {FirstRow}"""),
        (Fault.ForeignData, """UPDATE "Notes" SET "Author" = 'someone else'"""),
    ];

    [Fact]
    public async Task A_sound_run_passes_and_each_kind_of_damage_is_found()
    {
        using var store = new Store(Provider.Postgres);
        await using NpgsqlDataSource database = NpgsqlDataSource.Create($"{store.Connection};Pooling=false");
        using Staff staff = await Staff.HireAsync(database, (await store.StartAsync()).Address, Staff.Fewest);
        (Ledger ledger, Findings sound) = (new(), new());
        IReadOnlyList<Order> orders = await staff.TakeOrdersAsync(perFirm: 2, ledger);
        await store.JobsSucceedAsync();
        await new NoteWork(staff.Employees[0], ledger, new(sound, new(), default)).LeaveAsync(orders.First(staff.Employees[0].MaySee));
        await Task.WhenAll(staff.Employees.Select(employee => SendAsync(new(employee, orders, ledger, new(sound, new(), TestContext.Current.CancellationToken)))));
        await Eventually.HoldsAsync(async () => await store.SqlAsync("""SELECT count("NextStep") FROM "Deliveries" """) == 0);
        Audit.Run(await Stored.ReadAsync(database), ledger, sound);
        Assert.True(sound.Faults.Count == 0, sound.ToString());

        await using NpgsqlConnection connection = await database.OpenConnectionAsync();
        foreach ((Fault fault, string sql) in Damage)
        {
            await using NpgsqlTransaction undone = await connection.BeginTransactionAsync();
            await using var damage = new NpgsqlCommand(sql, connection);
            await damage.ExecuteNonQueryAsync();
            var findings = new Findings();
            Audit.Run(await Stored.ReadAsync(connection), ledger, findings);
            Assert.True(findings.Faults.Contains(fault), $"{sql}{Environment.NewLine}{findings}");
        }

        await store.SqlAsync("""UPDATE "Deliveries" SET "FirmId" = 4 WHERE "FirmId" = 3""");
        var leaky = new Findings();
        await new Sender(leaky, new(), default).SendAsync(new(staff.Employees[1], HttpMethod.Get, "/deliveries", HttpStatusCode.OK));
        Assert.Equal([Fault.ForeignData], leaky.Faults);
    }

    private static async Task SendAsync(Workload workload)
    {
        for (int sent = 0; sent < 20; sent++)
        {
            await workload.SendOneAsync();
        }
    }
}
