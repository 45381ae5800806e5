using System.Net.Http.Json;
using System.Text.Json.Nodes;
using Npgsql;

namespace Dispatch.Soak;

/// <summary>Dispatchers and drivers of four firms, and one owner who is signed in to all four at once.</summary>
public sealed class Staff(IReadOnlyList<Employee> employees) : IDisposable
{
    /// <summary>An owner, a driver and a dispatcher for each firm.</summary>
    public const int Fewest = 3 * Firms;

    /// <summary>The seed's firms have lower numbers.</summary>
    public const int FirstFirm = 3;

    private const int Firms = 4;

    private enum Role
    {
        Driver,
        Dispatcher,
        Owner,
    }

    public IReadOnlyList<Employee> Employees => employees;

    public static async Task<Staff> HireAsync(NpgsqlDataSource database, Uri site, int count)
    {
        List<Employee> employees = [];
        for (int i = 0; i < count; i++)
        {
            (int rank, int firm) = (i / Firms, FirstFirm + (i % Firms));
            (string user, Role role) = rank == 0 ? ("owner", Role.Owner) : rank % 4 == 1 ? ($"driver-{i}", Role.Driver) : ($"dispatcher-{i}", Role.Dispatcher);
            await using NpgsqlCommand insert = database.CreateCommand(
                """INSERT INTO "Memberships" ("User", "Profile", "FirmId", "Role") VALUES ($1, $2, $3, $4) RETURNING "Id" """);
            foreach (object value in new object[] { user, Employee.ProfileOf(firm), firm, (int)role })
            {
                insert.Parameters.AddWithValue(value);
            }

            int id = (int)(await insert.ExecuteScalarAsync())!;
            employees.Add(new(id, firm, user, role == Role.Driver, await DispatchClient.SignInAsync(site, user, role == Role.Owner ? Employee.ProfileOf(firm) : null)));
        }

        return new(employees);
    }

    /// <summary>Creates each firm's deliveries through the API, and gives every other one to a driver.</summary>
    public async Task<IReadOnlyList<Order>> TakeOrdersAsync(int perFirm, Ledger ledger) =>
        [.. (await Task.WhenAll(employees.GroupBy(employee => employee.Firm).Select(firm => TakeOrdersAsync([.. firm], perFirm, ledger)))).SelectMany(orders => orders)];

    public void Dispose()
    {
        foreach (Employee employee in employees)
        {
            employee.Http.Dispose();
        }
    }

    private static async Task<List<Order>> TakeOrdersAsync(Employee[] firm, int count, Ledger ledger)
    {
        (Employee[] drivers, Employee[] office) = ([.. firm.Where(employee => employee.IsDriver)], [.. firm.Where(employee => !employee.IsDriver)]);
        List<Order> orders = [];
        for (int i = 0; i < count; i++)
        {
            Write write = ledger.Begin(office[i % office.Length]);
            int? driverId = i % 2 == 0 ? drivers[i / 2 % drivers.Length].Id : null;
            using HttpResponseMessage response = await write.Author.Http.PostAsJsonAsync("/deliveries", new { destination = write.Text, driverId });
            JsonNode created = (await response.EnsureSuccessStatusCode().Content.ReadFromJsonAsync<JsonNode>())!;
            write.Outcome = Outcome.Acknowledged;
            orders.Add(new((int)created["id"]!, write.Author.Firm, driverId, (string)created["trackingPath"]!));
        }

        return orders;
    }
}
