using static Behalf.Manual.Tests.Rules.MemberResolver;

namespace Behalf.Manual.Tests.Rules.CalculatedFields;

// begin-snippet: calculated-model
public sealed class Parcel
{
    public int Id { get; set; }
    public int SenderId { get; set; }
    public int Kilos { get; set; }
    public decimal Price { get; set; }
}
// end-snippet

// begin-snippet: calculated-policy
public sealed class ParcelPolicy : Policy<Member, Parcel>
{
    public static readonly Pass Pricing = new("pricing");

    public ParcelPolicy()
    {
        Allow(Access.All, (me, parcel) => parcel.SenderId == me.Id);
        Field(parcel => parcel.Price).WritableIf((me, parcel) => Pricing.IsHeld);
        KeepHistory();
    }
}
// end-snippet

public sealed class AppDb(DbContextOptions<AppDb> options) : DbContext(options)
{
    public DbSet<Parcel> Parcels => Set<Parcel>();
}

public sealed class CalculatedFieldTests : RecipeTest<AppDb>
{
    protected override object[] Rows => [new Parcel { Id = 1, SenderId = Author.Id, Kilos = 3 }];

    [Fact]
    public async Task Only_the_pricing_code_sets_the_price_and_history_credits_the_user()
    {
        await RefusedAsync(Author, async db => (await db.Parcels.SingleAsync()).Price = 1);
        await RefusedAsync(Author, async db => await db.AddAsync(new Parcel { SenderId = Author.Id, Price = 1 }));

        await SaveAsync(Author, async db => await PriceAsync(db, await db.Parcels.SingleAsync()));

        Assert.Equal(7.5m, (await ReadAsync(Author, db => db.Parcels.SingleAsync())).Price);
        HistoryEntry entry = (await ReadAsync(Author, db => db.HistoryOfAsync(new Parcel { Id = 1 })))[0];
        Assert.Equal((Author.Key, "pass pricing"), (entry.Actor, entry.Trail.Single()));
    }

    [Fact]
    public Task The_pass_opens_no_other_users_parcel() =>
        RefusedAsync(Reader, db => PriceAsync(db, db.Attach(new Parcel { Id = 1, SenderId = 2, Kilos = 3 }).Entity));

    protected override void Register(WebApplicationBuilder builder)
    {
        // begin-snippet: calculated-register
        builder.Services.AddBehalf<Member>().Strict().AddWeb().AddResolver<MemberResolver>().AddPolicy<ParcelPolicy>();
        // end-snippet
    }

    private static async Task PriceAsync(AppDb db, Parcel parcel)
    {
        // begin-snippet: calculated-use
        using (Current.With(ParcelPolicy.Pricing))
        {
            parcel.Price = parcel.Kilos * 2.5m;
            await db.SaveChangesAsync();
        }
        // end-snippet
    }
}
