using System.Runtime.CompilerServices;

namespace Behalf.Tests.Fleet;

/// <summary>Queries, each with what member A gets from it.</summary>
public static class QueryCases
{
    // A compiled query keeps to the model that it first met, and each host has its own.
    private static Func<FleetDb, IEnumerable<int?>> CompiledTips =>
        EF.CompileQuery((FleetDb db) => db.Hauls.OrderBy(h => h.Id).Select(h => (int?)h.Tip).AsQueryable());

    private static Func<FleetDb, int, int> CompiledCount =>
        EF.CompileQuery((FleetDb db, int least) => db.Hauls.Count(h => h.Cost > least));

    public static Case[] Masked { get; } =
    [
        new("[null,null,null]", (db, _) => Hauls(db).Select(h => (int?)h.Cost)),
        new("[{Id:1,Tip:1},{Id:2,Tip:null},{Id:3,Tip:null}]", (db, _) => Hauls(db).Select(h => new { h.Id, Tip = (int?)h.Tip })),
        new("[{Id:1,Value:1},{Id:2,Value:null},{Id:3,Value:null}]", (db, _) => Hauls(db).Select(h => new Dto(h.Id, h.Tip))),
        new("[n1,null,null]", (db, _) => Hauls(db).Select(h => h.Note)),
        new("[1,null,null]", (db, _) => Hauls(db).Select(h => (Grade?)h.Grade)),
        new("[1,null,null]", (db, _) => Hauls(db).Select(h => (long?)(long)h.Tip)),
        new("[1,null,null]", (db, _) => Hauls(db).Select(h => (object)h.Tip)),
        new("[[1,1],[2,null],[3,null]]", (db, _) => Hauls(db).Select(h => new object[] { h.Id, h.Tip })),
        new("[null,null,null]", (db, _) => Hauls(db).Select(h => (int?)((IPriced)h).Cost)),
        new("[null,null,null]", (db, _) => ((IQueryable<IPriced>)Hauls(db)).Select(h => (int?)h.Cost)),
        new("[null,null,null]", (db, _) => Hauls(db).Select(h => EF.Property<int?>(h, "Score"))),
        new("[null,null,null]", (db, _) => Hauls(db).Select(h => (int?)h.CostWithTax)),
        new("[100,100,null]", (db, _) => Hauls(db).Select(h => (int?)h.Customer.Limit)),
        new("[k1,null,null]", (db, _) => Hauls(db).Select(h => h.Address.Code)),
        new("[k1,null,null]", (db, _) => Hauls(db).Select(h => EF.Property<string>(EF.Property<Address>(h, "Address"), "Code"))),
        new("[null,null,null]", (db, _) => Hauls(db).Select(h => h.Billing!.Iban)),
        new("[null,null,null]", (db, _) => Hauls(db).Select(h => h.Billing).Select(billing => billing!.Iban)),
        new("[null,null,null]", (db, _) => Hauls(db).Select(h => (int?)h.Details.Margin)),
        new("[{City:c1,Code:k1},null,null]", (db, _) => Hauls(db).Select(h => h.Address)),
        new("[null,null,null]", (db, _) => Hauls(db).Select(h => h.Billing)),
        new("[{Details:null},{Details:null},{Details:null}]", (db, _) => Hauls(db).Select(h => new { h.Details })),
        new("[[{Id:1,Miles:5}],null,null]", (db, _) => Hauls(db).Select(h => h.Legs)),
        new("[first,null,null]", (db, _) => Hauls(db).Select(h => h.Driver!.Name)),
        new("[{Name:first},null,null]", (db, _) => Hauls(db).Select(h => h.Driver == null ? null : new { h.Driver.Name })),
        new("[{Days:1,Iban:null},{Days:2,Iban:null},null]", (db, _) => Hauls(db).Select(h => h.Billing != null ? new { h.Billing.Days, h.Billing.Iban } : null)),
        new("[1,null,null]", (db, _) => Hauls(db).Select(h => h.DriverId == null ? null : (long?)h.DriverId.Value)),
        new("[n1,null,x]", (db, _) => Hauls(db).Select(h => h.Weight < 3 ? h.Note : "x")),
        new("[[n1,null],[null]]", (db, _) => db.Customers.OrderBy(c => c.Id).Select(c => c.Hauls.OrderBy(h => h.Id).Select(h => h.Note).ToList())),
        new("[n1,null]", (db, _) => db.Customers.OrderBy(c => c.Id).Select(c => c.Hauls.OrderBy(h => h.Id).First().Note)),
        new("[null,null]", (db, _) => db.Customers.OrderBy(c => c.Id).Select(c => c.Hauls.OrderBy(h => h.Id).FirstOrDefault(h => h.Weight > 1)!.Note)),
        new("[n1,null]", (db, _) => db.Drivers.OrderBy(d => d.Id).Select(d => db.Hauls.OrderBy(h => h.Id).First(h => h.Id == d.Id).Note)),
        new("[n1,null]", (db, _) => Hauls(db).GroupBy(h => h.CustomerId).OrderBy(g => g.Key).Select(g => g.OrderBy(h => h.Id).First().Note)),
        new("[{Id:2,Note:null}]", (db, _) => Hauls(db).Select(h => new { h.Id, h.Note }).Where(x => x.Id > 1).Take(1)),
        new("[1,2,3]", (db, _) => Hauls(db).Select(h => new { h.Id, h.Note }).Select(x => x.Id)),
        new("[n1,null,null]", (db, _) => from h in db.Hauls join c in db.Customers on h.CustomerId equals c.Id orderby h.Id select h.Note),
        new("[null,null,null,1,2]", (db, _) => db.Hauls.Select(h => (int?)h.Cost).Take(9).Concat(db.Customers.Select(c => (int?)c.Id)).AsEnumerable().Order()),
        new("[null,null,4]", (db, _) => Hauls(db).Select(h => ((SlowHaul)h).Discount)),
        new("[null,null,null]", (db, _) => db.Set<HaulSummary>().Select(summary => (int?)summary.Price)),
        new("[null,null,null]", (db, _) => db.Set<Load>().Select(load => (int?)load.Amount)),
        new("[null,100,100]", (db, _) => db.Customers.Where(c => c.Id == 1).Concat(db.Customers).Select(c => (int?)c.Limit).AsEnumerable().Order()),
        new("[[n1],[null]]", (db, _) => db.Customers.OrderBy(c => c.Id).Select(c => c.Hauls.Where(h => h.Id != 2).Select(h => h.Note).ToHashSet())),
        new("[{Id:3,Address:null}]", (db, _) => Hauls(db).Select(h => new { h.Id, h.Address }).Where(x => x.Id > 2)),
        new("[1,null,null]", (db, _) => CompiledTips(db)),
        new("[n1,null,null]", (db, _) => FromSql(db, """SELECT * FROM "Hauls" """).OrderBy(h => h.Id).Select(h => h.Note)),
    ];

    public static Case[] Refused { get; } =
    [
        new("refused Cost", (db, _) => Hauls(db).Select(h => h.Cost)),
        new("refused Cost", (db, _) => Hauls(db).Select(h => new { h.Id, h.Cost })),
        new("refused Tip", (db, _) => Hauls(db).Select(h => (int?)(h.Tip + 1))),
        new("refused Tip", (db, _) => Hauls(db).Select(h => (int)(int?)h.Tip)),
        new("refused Note", (db, _) => Hauls(db).Select(h => h.Note ?? "none")),
        new("refused Note", (db, _) => Hauls(db).Select(h => h.Note == null ? null : (int?)h.Note.Length)),
        new("refused Note", (db, _) => Hauls(db).Select(h => Path.GetExtension(h.Note))),
        new("refused Note", (db, _) => Hauls(db).Select(h => Echo(h.Note))),
        new("refused Cost", (db, _) => Hauls(db).Where(h => h.Cost > 15).Select(h => h.Id)),
        new("refused Cost", (db, _) => db.Hauls.OrderBy(h => h.Cost).Select(h => h.Id)),
        new("refused Cost", (db, _) => db.Hauls.Sum(h => h.Cost)),
        new("refused Cost", (db, _) => db.Hauls.Select(h => (int?)h.Cost).Max()),
        new("refused Cost", (db, _) => db.Hauls.All(h => ((IPriced)h).Cost > 0)),
        new("refused Cost", (db, _) => db.Hauls.Select(h => (int?)h.Cost).Contains(10)),
        new("refused Cost", (db, _) => db.Hauls.Count(h => new[] { h.Cost, h.Weight }.Contains(10))),
        new("refused Note", (db, _) => db.Hauls.Select(h => h.Note).Distinct().Count()),
        new("refused Note", (db, _) => db.Hauls.Select(h => h.Note).Union(db.Hauls.Select(h => h.Title)).Count()),
        new("refused Note", (db, _) => db.Hauls.Select(h => h.Title).Except(db.Hauls.Select(h => h.Note)).Count()),
        new("refused Note", (db, _) => Hauls(db).Select(h => new { h.Id, h.Note }).Where(x => x.Note != null)),
        new("refused Note", (db, _) => db.Hauls.GroupBy(h => h.Note).Count()),
        new("refused Tip", (db, _) => db.Hauls.GroupBy(h => h.CustomerId, h => (int?)h.Tip).OrderBy(g => g.Key).Select(g => g.Sum())),
        new("refused Tip", (db, _) => db.Hauls.Join(db.Customers, h => h.Tip, c => c.Id, (h, c) => c.Name).Count()),
        new("refused Cost", (db, _) => db.Customers.Count(c => c.Hauls.Any(h => h.Cost > 25))),
        new("refused Cost", (db, _) => db.Drivers.Count(d => db.Hauls.Max(h => h.Cost) > 25)),
        new("refused Cost", (db, _) => db.Customers.Count(c => c.Hauls.OrderBy(h => h.Id).First().Cost > 25)),
        new("refused Note", (db, _) => db.Customers.OrderBy(c => c.Id).Select(c => c.Hauls.FirstOrDefault()).Select(h => h!.Note)),
        new("refused Limit", (db, _) => db.Hauls.Count(h => h.Customer.Limit > 150)),
        new("refused Score", (db, _) => db.Hauls.Count(h => EF.Property<int>(h, "Score") > 1)),
        new("refused Address.Code", (db, _) => db.Hauls.Count(h => h.Address.Code == "k2")),
        new("refused Address.Code", (db, _) => db.Hauls.Count(h => h.Address == new Address { City = "c2", Code = "k2" })),
        new("refused Address.Code", (db, _) => db.Hauls.Select(h => h.Address).Distinct().Count()),
        new("refused Address.Code", (db, _) => Hauls(db).Select(h => h.Address).Select(address => address.Code)),
        new("refused Address.Code", (db, _) => Hauls(db).Select(h => Echo(h.Address))),
        new("refused Address.Code", (db, _) => Hauls(db).Select(h => new { h.Id, h.Address }).Where(x => x.Address.City == "c2")),
        new("refused Address.Code", (db, _) => db.Hauls.Select(h => h.Address).Concat(db.Hauls.Select(h => h.Address)).AsEnumerable().Count()),
        new("refused Billing.Iban", (db, _) => Hauls(db).Select(h => h.Billing).Where(billing => billing != null)),
        new("refused Billing.Iban", (db, _) => from h in Hauls(db) let billing = h.Billing where h.Id < 3 select new { billing, billing!.Days }),
        new("refused Limit", (db, _) => from c in db.Customers let name = "Limit" where EF.Property<int>(c, name) > 150 select c.Id),
        new("refused Note", (db, _) => db.Customers.OrderBy(c => c.Id).Select(c => c.Hauls.Select(h => h.Note).ToHashSet().Count)),
        new("refused Note", (db, _) => db.Hauls.SelectMany(a => db.Hauls, (a, b) => EF.Functions.Random() > 0.5 ? a : b).Select(h => h.Note).AsEnumerable().Count()),
        new("refused DriverId", (db, _) => db.Hauls.Select(h => h.Driver!).ExecuteUpdate(set => set.SetProperty(d => d.Name, "x"))),
        new("refused DriverId", (db, _) => db.Hauls.Where(h => h.Id > 3).Select(h => h.Driver!).ExecuteDelete()),
        new("refused Billing.Iban", (db, _) => db.Hauls.Count(h => h.Billing!.Iban != null)),
        new("refused Details.Margin", (db, _) => db.Hauls.Count(h => h.Details.Margin > 0)),
        new("refused Legs", (db, _) => Hauls(db).Select(h => h.Legs.Count)),
        new("refused Legs", (db, _) => db.Hauls.SelectMany(h => h.Legs).Count()),
        new("refused DriverId", (db, _) => db.Hauls.Count(h => h.Driver != null)),
        new("refused DriverId", (db, _) => db.Hauls.Count(h => h.Driver!.Name == "first")),
        new("refused DriverId", (db, _) => db.Hauls.Select(h => h.Driver).Distinct().Count()),
        new("refused DriverId", (db, _) => db.Hauls.GroupBy(h => h.Driver).Count()),
        new("refused DriverId", (db, _) => db.Drivers.OrderBy(d => d.Id).Select(d => d.Hauls.Count)),
        new("refused YardId", (db, _) => Hauls(db).Select(h => h.Yard.Name)),
        new("refused YardId", (db, p) => Hauls(db).Select(h => p.CanReadField(h, x => x.YardId) ? h.Yard.Name : "")),
        new("refused Bidders", (db, _) => db.Hauls.Count(h => h.Bidders.Any())),
        new("refused Bidders", (db, _) => db.Drivers.Count(d => d.Bids.Any())),
        new("refused Surcharge", (db, _) => db.Hauls.OfType<RushHaul>().Sum(h => h.Surcharge)),
        new("refused Surcharge", (db, _) => db.Hauls.Sum(h => ((SlowHaul)h).Discount)),
        new("refused Surcharge", (db, _) => Hauls(db).Cast<SlowHaul>().Select(h => h.Discount)),
        new("refused Surcharge", (db, p) => db.Hauls.Cast<SlowHaul>().Where(h => p.CanReadField(h, "Discount")).Sum(h => h.Discount)),
        new("refused Cost", (db, _) => db.Set<HaulSummary>().Count(summary => summary.Price > 15)),
        new("refused Amount", (db, _) => db.Set<Load>().Distinct().Count()),
        new("refused Cost", (db, _) => db.Customers.Include(c => c.Hauls.Where(h => h.Cost > 15)).AsEnumerable().Sum(c => c.Hauls.Count)),
        new("refused Cost", (db, _) => db.Hauls.Include(h => h.Customer).ThenInclude(c => c.Hauls.OrderBy(h => h.Cost)).Count()),
        new("refused DriverId", (db, _) => db.Hauls.Where(h => EF.Property<int?>(h, "DriverId") == Capture(1)).AsNoTracking().Count()),
        new("refused Cost", (db, _) => CompiledCount(db, 15)),
        new("refused Cost", (db, _) => FromSql(db, """SELECT * FROM "Hauls" WHERE "Cost" > 15""").Count()),
        new("refused Cost", (db, _) => db.Set<Yard>().Where(yard => db.Hauls.Any(h => h.Cost == 0)).ExecuteDelete()),
        new("refused Limit", (db, _) => db.Customers.ExecuteUpdate(set => set.SetProperty(c => c.Name, c => "x" + c.Limit))),
        new("refused Limit", (db, _) => db.Customers.Where(c => c.Limit == 0).ExecuteUpdate(set => set.SetProperty(c => c.Name, "x"))),
        new("refused Limit", (db, _) => db.Customers.ExecuteUpdate(set => set.SetProperty(c => c.Limit, 5))),
        new("refused Tip", (db, p) => db.Hauls.Where(h => p.CanReadField(h, x => x.Tip) || h.Weight > 1).Sum(h => h.Tip)),
        new("refused Tip", (db, p) => db.Hauls.Where(h => !p.CanReadField(h, x => x.Tip)).Sum(h => h.Tip)),
        new("refused Cost", (db, p) => db.Hauls.Where(h => p.CanReadField(h, x => x.Tip)).Sum(h => h.Cost)),
        new("refused Tip", (db, p) => db.Hauls.OrderBy(h => h.Tip).Take(1).Count(h => p.CanReadField(h, x => x.Tip))),
        new("refused Tip", (db, p) => db.Hauls.Count(a => p.CanReadField(a, x => x.Tip) && db.Hauls.Any(b => b.Tip > 2))),
        new("refused Limit", (db, p) => db.Hauls.Count(h => p.CanReadField(h, x => x.Customer.Limit) && h.Customer.Limit > 0)),
    ];

    public static Case[] Guarded { get; } =
    [
        new("[true,false,false]", (db, p) => Hauls(db).Select(h => p.CanReadField(h, x => x.Tip))),
        new("[true,false,false]", (db, p) => Hauls(db).Select(h => p.CanReadField(h, "address.code"))),
        new("[2,3]", (db, p) => Hauls(db).Where(h => !p.CanReadField(h, x => x.Tip)).Select(h => h.Id)),
        new("1", (db, p) => db.Hauls.Where(h => p.CanReadField(h, x => x.Tip)).Sum(h => h.Tip)),
        new("0", (db, p) => db.Hauls.Count(h => p.CanReadField(h, x => x.Cost) && h.Cost > 0)),
        new("1", (db, p) => db.Hauls.Count(h => h.Grade == Grade.High && p.CanReadField(h, x => x.Grade))),
        new("3", (db, p) => db.Hauls.Count(h => !p.CanReadField(h, x => x.Note) || h.Note!.Contains("n1"))),
        new("[1]", (db, p) => db.Hauls.Where(h => h.Tip > 0).OrderBy(h => h.Tip).Where(h => p.CanReadField(h, x => x.Tip)).Select(h => h.Tip)),
        new("[1,-1,-1]", (db, p) => Hauls(db).Select(h => p.CanReadField(h, x => x.Tip) ? h.Tip : -1)),
        new("[1,0]", (db, p) => db.Customers.OrderBy(c => c.Id).Select(c => c.Hauls.Where(h => p.CanReadField(h, x => x.Tip)).Sum(h => h.Tip))),
        new("[1]", (db, p) => db.Hauls.Where(h => p.CanReadField(h, x => x.Tip)).GroupBy(h => h.CustomerId).OrderBy(g => g.Key).Select(g => g.Sum(h => h.Tip))),
        new("200", (db, p) => db.Hauls.Where(h => p.CanReadField(h.Customer, c => c.Limit)).Sum(h => h.Customer.Limit)),
        new("[2]", (db, p) => from h in Hauls(db) let w = h.Weight where p.CanReadField(h, x => x.Tip) select h.Tip + w),
        new("[north]", (db, p) => Hauls(db).Where(h => p.CanReadField(h, x => x.YardId)).Select(h => h.Yard.Name)),
        new("1", (db, p) => db.Hauls.Count(h => p.CanReadField(h, x => x.DriverId) && h.Driver != null && h.Driver.Name != "")),
        new("1", (db, p) => db.Hauls.Count(h => p.CanReadField(h, x => x.Legs) && h.Legs.Any(leg => leg.Miles > 0))),
        new("[5]", (db, p) => Hauls(db).Where(h => p.CanReadField(h, x => x.Legs)).Select(h => h.Legs.Sum(leg => leg.Miles))),
        new("[{City:c1,Code:k1}]", (db, p) => Hauls(db).Where(h => p.CanReadField(h, x => x.Address)).Select(h => h.Address)),
        new("1", (db, p) => db.Customers.Include(c => c.Hauls.Where(h => p.CanReadField(h, x => x.Tip) && h.Tip > 0)).AsEnumerable().Sum(c => c.Hauls.Count)),
        new("1", (db, p) => db.Customers.Where(c => p.CanReadField(c, x => x.Limit)).ExecuteUpdate(set => set.SetProperty(c => c.Name, c => "x" + c.Limit))),
    ];

    public static Case[] Untouched { get; } =
    [
        new("[c1,c2,c3]", (db, _) => Hauls(db).Select(h => h.Address).Select(address => address.City)),
        new("[c2]", (db, _) => Hauls(db).Select(h => h.Address).Where(address => address.City == "c2").Select(address => address.City)),
        new("[red,red,red]", (db, _) => Hauls(db).Select(h => h.Details.Color)),
        new("2", (db, _) => db.Hauls.Count(h => h.Billing != null)),
        new("[4]", (db, _) => db.Hauls.OfType<SlowHaul>().Select(h => h.Discount + 0)),
        new("2", (db, _) => db.Hauls.Select(h => h.Customer).Distinct().Count()),
        new("[one,one,two]", (db, _) => Hauls(db).Select(h => h.Customer.Name)),
        new("3", (db, _) => db.Set<Load>().Count()),
        new("1", (db, _) => FromSql(db, """SELECT * FROM "Hauls" WHERE "Id" = 2""").Count()),
        new("3", (db, _) => db.Hauls.AllowedTo(Access.Update).Count()),
    ];

    private static IOrderedQueryable<Haul> Hauls(FleetDb db) => db.Hauls.OrderBy(h => h.Id);

    private static IQueryable<Haul> FromSql(FleetDb db, string sql) =>
        db.Hauls.FromSqlRaw(db.Database.IsMySql() ? sql.Replace('"', '`') : sql);

    private static T Echo<T>(T value) => value;

    private static int? Capture(int value) => value;

    public sealed record Dto(int Id, int? Value);

    public sealed record Case(
        string Expected, Func<FleetDb, IPolicies, object?> Run, [CallerArgumentExpression(nameof(Run))] string Text = "");
}
